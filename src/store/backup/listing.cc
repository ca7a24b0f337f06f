#include "store/backup/listing.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <set>

#include "base/hash.h"

namespace tercet::store {
namespace {

constexpr std::string_view kHexDigits = "0123456789abcdef";
constexpr size_t kPieceNameBytes = 32;
constexpr size_t kMostFileNameBytes = 100;

std::string SumLine(std::string_view text) { return "sum " + Piece::Of(text).Name() + "\n"; }

// The rest of the first line of `text`, which is removed, if that starts with `word` and a space.
std::optional<std::string_view> TakeLine(std::string_view& text, std::string_view word) {
  const size_t end = text.find('\n');
  if (end == std::string_view::npos || !text.starts_with(word) || text[word.size()] != ' ') {
    return std::nullopt;
  }
  const std::string_view value = text.substr(word.size() + 1, end - word.size() - 1);
  text.remove_prefix(end + 1);
  return value;
}

bool TakeNumberLine(std::string_view& text, std::string_view word, uint64_t& number) {
  const std::optional<uint64_t> value = ParseWholeNumber(TakeLine(text, word).value_or(""));
  number = value.value_or(0);
  return value.has_value();
}

std::optional<Piece> ParsePiece(std::string_view line) {
  if (line.find(' ') != kPieceNameBytes) return std::nullopt;
  const auto hash = ParsePieceName(line.substr(0, kPieceNameBytes));
  const uint64_t bytes = ParseWholeNumber(line.substr(kPieceNameBytes + 1)).value_or(0);
  if (!hash || bytes == 0 || bytes > kMostPieceBytes) return std::nullopt;
  return Piece{*hash, bytes};
}

// Such a name cannot lead out of the folder into which it is restored.
bool IsNameInFolder(std::string_view name) {
  if (!name.starts_with("db/") && !name.starts_with("dense/")) return false;
  name.remove_prefix(name.find('/') + 1);
  return !name.empty() && name.size() <= kMostFileNameBytes && name[0] != '.' &&
         std::ranges::all_of(name, [](char c) {
           return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
                  c == '-' || c == '.';
         });
}

bool HasSoundNames(const Listing& listing) {
  if (listing.single_file()) return true;
  std::set<std::string_view> seen;
  return std::ranges::all_of(listing.files,
                             [&](const ListedFile& file) {
                               return IsNameInFolder(file.name) && seen.insert(file.name).second;
                             }) &&
         seen.contains("db/CURRENT");
}

}  // namespace

Piece Piece::Of(std::string_view content) { return {base::WideHash(content), content.size()}; }

std::string Piece::Name() const {
  std::string name;
  for (const char byte : hash) {
    name += kHexDigits[static_cast<unsigned char>(byte) >> 4];
    name += kHexDigits[byte & 15];
  }
  return name;
}

std::optional<std::array<char, 16>> ParsePieceName(std::string_view name) {
  if (name.size() != kPieceNameBytes ||
      name.find_first_not_of(kHexDigits) != std::string_view::npos) {
    return std::nullopt;
  }
  std::array<char, 16> hash = {};
  for (size_t i = 0; i < hash.size(); ++i) {
    hash[i] =
        static_cast<char>(kHexDigits.find(name[2 * i]) << 4 | kHexDigits.find(name[(2 * i) + 1]));
  }
  return hash;
}

std::optional<uint64_t> ParseWholeNumber(std::string_view text) {
  uint64_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return std::to_string(number) == text ? std::optional(number) : std::nullopt;
}

BackupInfo Listing::Describe(uint64_t number) const {
  BackupInfo info = {
      .number = number,
      .time = std::chrono::system_clock::time_point(std::chrono::microseconds(time_us)),
      .source = source,
      .single_file = single_file(),
      .head = head,
      .statements = statements};
  for (const ListedFile& file : files) {
    for (const Piece& piece : file.pieces) info.bytes += piece.bytes;
  }
  return info;
}

std::string EncodeListing(const Listing& listing) {
  std::string text =
      fmt::format("format {}\ntime {}\nhead {}\nstatements {}\nsource {}\n", listing.format_version,
                  listing.time_us, listing.head, listing.statements, listing.source);
  for (const ListedFile& file : listing.files) {
    text += fmt::format("file {}\n", file.name);
    for (const Piece& piece : file.pieces) {
      text += fmt::format("piece {} {}\n", piece.Name(), piece.bytes);
    }
  }
  return text + SumLine(text);
}

std::optional<Listing> DecodeListing(std::string_view text) {
  const std::string_view sum = text.substr(text.size() - std::min(text.size(), SumLine("").size()));
  text.remove_suffix(sum.size());
  Listing listing;
  if (sum != SumLine(text) || !TakeNumberLine(text, "format", listing.format_version) ||
      !TakeNumberLine(text, "time", listing.time_us) ||
      !TakeNumberLine(text, "head", listing.head) ||
      !TakeNumberLine(text, "statements", listing.statements)) {
    return std::nullopt;
  }
  constexpr uint64_t kLatestTimeUs = INT64_MAX / 1000;
  const std::optional<std::string_view> source = TakeLine(text, "source");
  if (!source || listing.format_version == 0 || listing.time_us > kLatestTimeUs) {
    return std::nullopt;
  }
  listing.source = *source;
  while (const std::optional<std::string_view> name = TakeLine(text, "file")) {
    listing.files.push_back({std::string(*name)});
    while (const std::optional<std::string_view> line = TakeLine(text, "piece")) {
      const std::optional<Piece> piece = ParsePiece(*line);
      if (!piece) return std::nullopt;
      listing.files.back().pieces.push_back(*piece);
    }
  }
  if (!text.empty() || !HasSoundNames(listing)) return std::nullopt;
  return listing;
}

}  // namespace tercet::store
