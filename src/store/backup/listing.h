// What one backup consists of. docs/backup.md specifies the text.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tercet/backup.h"

namespace tercet::store {

inline constexpr uint64_t kMostPieceBytes = uint64_t{4} << 20;
// The name in a listing of the file that is a whole store.
inline constexpr std::string_view kSingleFileName = "store.tercet";

// A stretch of a file. It is stored under its hash, so equal names mean equal bytes, whichever
// store they come from.
struct Piece {
  std::array<char, 16> hash = {};
  uint64_t bytes = 0;

  static Piece Of(std::string_view content);
  std::string Name() const;
  friend auto operator<=>(const Piece&, const Piece&) = default;
};

// The hash that such a name spells.
std::optional<std::array<char, 16>> ParsePieceName(std::string_view name);
// Nothing unless `text` is a number in decimal, without leading zeros.
std::optional<uint64_t> ParseWholeNumber(std::string_view text);

struct ListedFile {
  // "db/NAME", "dense/NAME" or kSingleFileName.
  std::string name;
  std::vector<Piece> pieces = {};
};

struct Listing {
  // That of the store.
  uint64_t format_version = 0;
  uint64_t time_us = 0;
  uint64_t head = 0;
  uint64_t statements = 0;
  // It has no line end.
  std::string source = {};
  std::vector<ListedFile> files = {};

  bool single_file() const { return files.size() == 1 && files[0].name == kSingleFileName; }
  BackupInfo Describe(uint64_t number) const;
};

std::string EncodeListing(const Listing& listing);
// Nothing if the text is damaged, or names a file that no store has.
std::optional<Listing> DecodeListing(std::string_view text);

}  // namespace tercet::store
