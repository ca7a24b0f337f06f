#include "reason/sorting.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <vector>

namespace tercet::reason {
namespace {

constexpr size_t kFewestForRadix = 1024;
constexpr int kDigitBits = 11;

// Takes up to two runs of bits, so that a tag and the top of a sequence number share a pass.
struct Digit {
  int low_shift = 0;
  uint64_t low_mask = 0;
  int high_shift = 0;
  uint64_t high_mask = 0;

  // Takes its bits out of `varying`, from the lowest.
  static Digit Take(uint64_t& varying) {
    Digit digit = {.low_shift = std::countr_zero(varying)};
    const int width = std::bit_width((varying >> digit.low_shift) % (1U << kDigitBits));
    digit.low_mask = (uint64_t{1} << width) - 1;
    varying &= ~(digit.low_mask << digit.low_shift);
    if (varying == 0 || width == kDigitBits) return digit;
    digit.high_shift = std::countr_zero(varying) - width;
    digit.high_mask = ((uint64_t{1} << kDigitBits) - 1) & ~digit.low_mask;
    varying &= ~(digit.high_mask << digit.high_shift);
    return digit;
  }

  size_t Of(TermId id) const {
    return (id.bits() >> low_shift & low_mask) | (id.bits() >> high_shift & high_mask);
  }
};

void RadixSortColumn(size_t column, TripleArray& triples, TripleArray& spare) {
  uint64_t varying = 0;
  for (const Triple& triple : triples) varying |= triple[column].bits() ^ triples[0][column].bits();
  std::vector<size_t> starts;
  while (varying != 0) {
    const Digit digit = Digit::Take(varying);
    starts.assign(size_t{1} << kDigitBits, 0);
    for (const Triple& triple : triples) ++starts[digit.Of(triple[column])];
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), size_t{0});
    Triple* const out = spare.data();
    for (const Triple& triple : triples) out[starts[digit.Of(triple[column])]++] = triple;
    std::swap(triples, spare);
  }
}

}  // namespace

absl::Status SortByFirstColumn(TripleArray& triples,
                               const std::shared_ptr<base::Scratch>& scratch) {
  if (triples.size() < kFewestForRadix) {
    std::stable_sort(triples.begin(), triples.end(),
                     [](const Triple& a, const Triple& b) { return a[0] < b[0]; });
    return absl::OkStatus();
  }
  TripleArray spare(scratch);
  RETURN_IF_ERROR(spare.Resize(triples.size()));
  RadixSortColumn(0, triples, spare);
  return absl::OkStatus();
}

absl::Status SortUnique(TripleArray& triples, const std::shared_ptr<base::Scratch>& scratch) {
  if (triples.size() < kFewestForRadix) {
    std::sort(triples.begin(), triples.end());
  } else {
    // A subject has few triples as a rule, and they are then sorted in the processor's cache.
    RETURN_IF_ERROR(SortByFirstColumn(triples, scratch));
    for (Triple* begin = triples.begin(); begin != triples.end();) {
      Triple* const end = std::find_if(begin, triples.end(),
                                       [&](const Triple& next) { return next[0] != (*begin)[0]; });
      std::sort(std::exchange(begin, end), end);
    }
  }
  triples.Truncate(std::unique(triples.begin(), triples.end()) - triples.begin());
  return absl::OkStatus();
}

}  // namespace tercet::reason
