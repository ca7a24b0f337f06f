// The fixed parts of a dense file. docs/dense-format.md specifies the bytes.
#pragma once

#include <absl/status/statusor.h>

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "source/key.h"
#include "tercet/term.h"

namespace tercet::dense {

inline constexpr std::string_view kMagic = "\x89TERCET\n";
inline constexpr uint32_t kFileVersion = 1;
inline constexpr uint64_t kPageBytes = 4096;
// The header's page, then a page for each of the two slots.
inline constexpr std::array<uint64_t, 2> kSlotOffsets = {kPageBytes, 2 * kPageBytes};
inline constexpr uint64_t kFirstRegionOffset = 3 * kPageBytes;

inline constexpr size_t kKeysPerBlock = 256;
inline constexpr size_t kSequencesPerBlock = 256;

// The first ten tables are the orders, numbered as in IndexOrder.
enum class Table : uint32_t { kTerms = 64, kLookup = 65, kCatalog = 66 };
constexpr Table TableOf(IndexOrder order) { return static_cast<Table>(order); }

struct Region {
  enum class Part : uint32_t { kBlocks, kIndex };

  Table table = {};
  Part part = {};
  uint64_t offset = 0;
  uint64_t bytes = 0;
  // The rows that the blocks hold, or the blocks that the index lists.
  uint64_t count = 0;
};

struct Header {
  // Random, and never 0. It seeds checksums, so that no part of another file passes for this one's.
  uint64_t identity = 0;
  uint64_t directory_offset = 0;
  uint64_t regions = 0;
  // Where the tail starts.
  uint64_t base_bytes = 0;
};

// Says how much of the file is committed. Of the two, the one with the higher generation counts.
struct Slot {
  static constexpr size_t kBytes = 24;

  uint64_t generation = 0;
  uint64_t committed_bytes = 0;
};

// What version a file holds.
struct Catalog {
  uint64_t commit = 0;
  std::array<char, 16> hash = {};
  uint64_t time_us = 0;
  std::vector<uint64_t> parents;
  uint64_t statements_added = 0;
  uint64_t statements_removed = 0;
  std::string author;
  std::string message;

  bool nfc = true;
  Prefixes prefixes;

  // The writer sets the rest.
  // No term has a sequence number from this one on.
  uint64_t sequence_limit = 0;
  uint64_t terms = 0;
  uint64_t triples = 0;
  uint64_t quads = 0;
  uint64_t graphs = 0;
};

// `bytes` followed by their checksum, for a part that lies at `offset`.
void Seal(std::string& bytes, uint64_t identity, uint64_t offset);
// Whether `bytes` are what Seal made.
bool IsSealed(std::string_view bytes, uint64_t identity, uint64_t offset);
inline constexpr size_t kSealBytes = 8;

// The leading bits of a term's hash, as the lookup table of a file with so many terms keeps them.
uint64_t LookupHash(uint64_t hash, uint64_t terms);

std::string EncodeHeader(const Header& header);
std::string EncodeSlot(const Slot& slot, uint64_t identity);
std::string EncodeDirectory(std::span<const Region> regions);
std::string EncodeCatalog(const Catalog& catalog);

// `page` is as much of the first page as the file has. `name` is for errors.
absl::StatusOr<Header> DecodeHeader(std::string_view page, std::string_view name);
// The others give nothing for bytes that are malformed.
std::optional<Slot> DecodeSlot(std::string_view bytes, uint64_t identity);
std::vector<Region> DecodeDirectory(std::string_view bytes);
std::optional<Catalog> DecodeCatalog(std::string_view bytes);

}  // namespace tercet::dense
