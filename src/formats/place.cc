#include "formats/place.h"

#include "base/coding.h"
#include "base/status.h"
#include "base/utf8.h"

namespace tercet::formats {

uint64_t CountLineEnds(std::string_view text) {
  // The compiler maps this type to whatever vectors the machine has. A true comparison gives -1.
  using Block = uint8_t __attribute__((vector_size(16)));
  constexpr size_t kBlocksPerSum = 255;
  uint64_t count = 0;
  size_t at = 0;
  while (at + sizeof(Block) < text.size()) {
    Block sums = {};
    for (size_t i = 0; i < kBlocksPerSum && at + sizeof(Block) < text.size(); ++i) {
      const auto bytes = base::LoadUnaligned<Block>(text.data() + at);
      const auto following = base::LoadUnaligned<Block>(text.data() + at + 1);
      sums -= __builtin_convertvector((bytes == '\n') | ((bytes == '\r') & ~(following == '\n')),
                                      Block);
      at += sizeof(Block);
    }
    for (size_t lane = 0; lane < sizeof(Block); ++lane) count += sums[lane];
  }
  for (; at < text.size(); ++at) {
    if (text[at] == '\n' || (text[at] == '\r' && !text.substr(at + 1).starts_with('\n'))) ++count;
  }
  return count;
}

void Place::Advance(std::string_view text) {
  if (text.empty()) return;
  const bool ends_with_return = text.back() == '\r';
  if (after_return_ && text.front() == '\n') text.remove_prefix(1);
  after_return_ = ends_with_return;
  if (const uint64_t line_ends = CountLineEnds(text); line_ends > 0) {
    line_ += line_ends;
    column_ = 1;
    text.remove_prefix(text.find_last_of("\r\n") + 1);
  }
  column_ += base::CountCodePoints(text);
}

absl::Status Place::Locate(std::string_view name, const absl::Status& status) const {
  return base::At(fmt::format("{}:{}:{}", name, line_, column_), status);
}

}  // namespace tercet::formats
