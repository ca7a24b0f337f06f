#include "dense/term_block.h"

namespace tercet::dense {

bool TermBlock::IsValid(const BlockEntry& block, size_t /*width*/) {
  if (block.rows == 0) return true;
  if (block.bytes < kHeaderBytes) return false;
  size_t present = 0;
  for (const uint64_t word : base::LoadUnaligned<Presence>(block.data)) {
    present += std::popcount(word);
  }
  const size_t offset_bytes = static_cast<uint8_t>(block.data[sizeof(Presence)]);
  if (present != block.rows || offset_bytes == 0 || offset_bytes > sizeof(uint64_t)) return false;
  const size_t before_entries = kHeaderBytes + ((present + 1) * offset_bytes);
  if (block.bytes < before_entries) return false;

  const TermBlock terms(block);
  for (size_t i = 0; i < present; ++i) {
    const uint64_t end = terms.Offset(i + 1);
    if (end > block.bytes - before_entries || end < 2 || end - 2 < terms.Offset(i)) return false;
    const std::string_view entry = terms.Entry(i);
    const size_t shared = static_cast<uint8_t>(entry[0]);
    if (shared == 0) continue;
    const size_t whole = static_cast<uint8_t>(entry[1]);
    if (whole >= i || terms.Entry(whole)[0] != 0 || terms.Entry(whole).size() <= shared) {
      return false;
    }
  }
  return true;
}

bool TermBlock::Rank(size_t& place) const {
  if (terms_ == 0) return false;
  const auto presence = base::LoadUnaligned<Presence>(data_);
  const uint64_t bit = uint64_t{1} << (place % 64);
  if ((presence[place / 64] & bit) == 0) return false;
  size_t rank = std::popcount(presence[place / 64] & (bit - 1));
  for (size_t word = 0; word < place / 64; ++word) rank += std::popcount(presence[word]);
  place = rank;
  return true;
}

}  // namespace tercet::dense
