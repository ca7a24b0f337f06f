#include "source/term_set.h"

#include <algorithm>
#include <vector>

#include "base/coding.h"

namespace tercet::source {
namespace {

// Terms are sorted by seven bytes at a time, held in a number, and ties by the next seven. That
// reads each text a few times, where comparing texts would read it for every comparison.
constexpr size_t kDigitBytes = 7;

struct SortItem {
  uint64_t digit;
  uint32_t start;
  uint32_t number;
};

// The first bytes of `text`, and then its length as far as that tells texts apart.
uint64_t DigitOf(std::string_view text) {
  if (text.size() > kDigitBytes) return base::LoadBigEndian(text.data()) | 0xFF;
  char padded[8] = {};
  std::ranges::copy(text, padded);
  return base::LoadBigEndian(padded) | text.size();
}

}  // namespace

absl::StatusOr<uint32_t> TermSet::Add(rdf::TermView term, uint32_t hash) {
  const std::string_view text = term.encoded();
  const size_t start = records_.size();
  const size_t end = start + 1 + ((text.size() + kUnit - 1) / kUnit);
  if (end >= kAbsent || text.size() >= kAbsent) {
    return base::ResourceExhausted("one operation holds over 32 GiB of new terms; split it up");
  }
  if (size() * 2 >= slots_.size()) RETURN_IF_ERROR(GrowSlots());
  RETURN_IF_ERROR(starts_.Reserve(1));
  RETURN_IF_ERROR(records_.Resize(end));
  const auto number = static_cast<uint32_t>(size());
  records_[start] = {number, static_cast<uint32_t>(text.size())};
  std::ranges::copy(text, reinterpret_cast<char*>(records_.data() + start + 1));
  starts_.AppendReserved(static_cast<uint32_t>(start));
  Place({hash, static_cast<uint32_t>(start)});
  return number;
}

absl::StatusOr<base::Array<uint32_t>> TermSet::Sort(
    const std::function<bool(uint32_t number)>& wanted) const {
  base::Array<SortItem> items(scratch_);
  RETURN_IF_ERROR(items.Reserve(size()));
  for (uint32_t number = 0; number < size(); ++number) {
    if (!wanted || wanted(number)) items.AppendReserved({0, starts_[number], number});
  }

  struct Tie {
    std::span<SortItem> items;
    size_t depth;  // How many bytes they are known to share.
  };
  std::vector<Tie> ties;
  if (!items.empty()) ties.push_back({items, 0});
  while (!ties.empty()) {
    Tie tie = ties.back();
    ties.pop_back();
    const auto rest = [&](const SortItem& item) {
      return TermAt(item.start).encoded().substr(tie.depth);
    };
    std::string_view common = rest(tie.items.front());
    for (size_t i = tie.items.size() - 1; i > 0 && !common.empty(); --i) {
      const std::string_view other = rest(tie.items[i]);
      if (other.starts_with(common)) continue;
      common = {common.begin(), std::ranges::mismatch(common, other).in1};
    }
    tie.depth += common.size();
    for (SortItem& item : tie.items) item.digit = DigitOf(rest(item));
    std::ranges::sort(tie.items, {}, &SortItem::digit);
    for (size_t begin = 0, end = 1; begin < tie.items.size(); begin = end++) {
      while (end < tie.items.size() && tie.items[end].digit == tie.items[begin].digit) ++end;
      if (end - begin > 1)
        ties.push_back({tie.items.subspan(begin, end - begin), tie.depth + kDigitBytes});
    }
  }

  base::Array<uint32_t> numbers(scratch_);
  RETURN_IF_ERROR(numbers.Reserve(size()));
  for (const SortItem& item : items) numbers.AppendReserved(item.number);
  return numbers;
}

absl::Status TermSet::GrowSlots() {
  base::Array<Slot> other(scratch_);
  RETURN_IF_ERROR(other.Assign(std::max<size_t>(64, slots_.size() * 2), {0, kAbsent}));
  std::swap(other, slots_);
  for (const Slot slot : other) {
    if (slot.start != kAbsent) Place(slot);
  }
  return absl::OkStatus();
}

void TermSet::Place(Slot slot) {
  const size_t mask = slots_.size() - 1;
  size_t at = slot.hash & mask;
  while (slots_[at].start != kAbsent) at = (at + 1) & mask;
  slots_[at] = slot;
}

}  // namespace tercet::source
