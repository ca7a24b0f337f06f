#include "sparql/plan/value_ranges.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/status.h"
#include "rdf/date_time.h"
#include "source/inline_id.h"
#include "source/key_reader.h"
#include "sparql/plan/costs.h"

namespace tercet::sparql {
namespace {

using Real = long double;

constexpr Real kUnbounded = std::numeric_limits<Real>::infinity();
// Past this many scales, the remaining decimals are taken whole.
constexpr size_t kMostDecimalScales = 40;
// Working a zone out reads all its terms, which is wasted where the keys have few of them.
constexpr uint64_t kKeysPerZone = 64;

class RangeList {
 public:
  RangeList(const source::KeyRange& all, size_t column) : all_(all), column_(column) {}

  source::KeyRange Between(TermId first, TermId last) const {
    source::KeyRange range = all_;
    range.first[column_] = first;
    range.last[column_] = last;
    return range;
  }
  void Add(TermId first, TermId last) { ranges.push_back(Between(first, last)); }
  // The IDs from `zero` on whose distance from it is from `least` to `greatest`, and at most
  // `most`.
  void Add(TermId zero, Real least, Real greatest, uint64_t most) {
    least = std::max<Real>(std::ceil(least), 0);
    greatest = std::min<Real>(std::floor(greatest), most);
    if (least > greatest) return;
    Add(TermId(zero.bits() + std::min(static_cast<uint64_t>(least), most)),
        TermId(zero.bits() + std::min(static_cast<uint64_t>(greatest), most)));
  }

  std::vector<source::KeyRange> ranges;

 private:
  source::KeyRange all_;
  size_t column_;
};

void AddIntegers(const ValueBounds& bounds, RangeList& list) {
  const auto most = static_cast<uint64_t>(source::kGreatestInlineInteger);
  list.Add(source::IntegerId(0), bounds.least, bounds.greatest, most);
  const Real least = std::max<Real>(std::ceil(bounds.least), source::kLeastInlineInteger);
  const Real greatest = std::min<Real>(std::floor(bounds.greatest), -1);
  if (least > greatest) return;
  list.Add(source::IntegerId(static_cast<int64_t>(least)),
           source::IntegerId(static_cast<int64_t>(greatest)));
}

// Decimals sort by sign and scale, and only then by size. It visits the scales that occur.
absl::Status AddDecimals(const ValueBounds& bounds, source::KeyReader& reader, size_t column,
                         RangeList& list) {
  const TermId last(IdTag::kDecimal, TermId::kPayloadMask);
  TermId next(IdTag::kDecimal, 0);
  for (size_t scales = 0; next <= last; ++scales) {
    reader.Seek(list.Between(next, last));
    if (reader.Peek() == nullptr) break;
    source::InlineDecimal zero = source::InlineDecimal::Of((*reader.Peek())[column]);
    zero.digits = 0;
    const Real factor = std::pow(Real{10}, zero.scale);
    if (scales == kMostDecimalScales || std::isinf(factor)) {
      list.Add(next, last);
      break;
    }
    const Real least = (zero.negative ? -bounds.greatest : bounds.least) * factor;
    const Real greatest = (zero.negative ? -bounds.least : bounds.greatest) * factor;
    list.Add(zero.id(), least - 1, greatest + 1, source::InlineDecimal::kMaxDigits);
    next = TermId(zero.id().bits() + source::InlineDecimal::kMaxDigits + 1);
  }
  return reader.status();
}

// Passes over up to `zones` zones of the dictionary whose values are all out of bounds.
absl::Status AddStored(const ValueBounds& bounds, IdTag tag, const source::TermTable& terms,
                       uint64_t zones, source::KeyReader& reader, size_t column, RangeList& list) {
  const TermId last(tag, TermId::kPayloadMask);
  bool joins_last_range = false;
  for (TermId next(tag, 0); next <= last; --zones) {
    reader.Seek(list.Between(next, last));
    if (reader.Peek() == nullptr) break;
    const TermId first = (*reader.Peek())[column];
    const std::optional<source::ValueZone> zone = zones > 0 ? terms.ZoneOf(first) : std::nullopt;
    const TermId end = zone ? zone->last : last;
    const bool is_wanted =
        !zone || (zone->values.least <= bounds.greatest && zone->values.greatest >= bounds.least);
    if (is_wanted && joins_last_range) {
      list.ranges.back().last[column] = end;
    } else if (is_wanted) {
      list.Add(first, end);
    }
    joins_last_range = is_wanted;
    next = TermId(std::max(end, next).bits() + 1);
  }
  return reader.status();
}

}  // namespace

bool ValueBounds::Intersect(const ValueBounds& other) {
  if (other.variable != variable || other.are_times != are_times) return false;
  least = std::max(least, other.least);
  greatest = std::min(greatest, other.greatest);
  return true;
}

std::optional<ValueBounds> BoundsOf(const Expression& condition) {
  const Function function = condition.function;
  const bool is_less = function == Function::kLess || function == Function::kLessOrEqual;
  const bool is_greater = function == Function::kGreater || function == Function::kGreaterOrEqual;
  if (condition.kind != Expression::Kind::kCall ||
      (!is_less && !is_greater && function != Function::kEqual)) {
    return std::nullopt;
  }
  const bool swapped = condition.arguments[0].kind == Expression::Kind::kConstant;
  const Expression& variable = condition.arguments[swapped ? 1 : 0];
  const Expression& constant = condition.arguments[swapped ? 0 : 1];
  if (variable.kind != Expression::Kind::kVariable ||
      constant.kind != Expression::Kind::kConstant) {
    return std::nullopt;
  }
  const rdf::TermView term(constant.term);
  const std::optional<source::ValueSpan> span = source::ValueSpan::Around(term);
  if (!span) return std::nullopt;
  ValueBounds bounds = {variable.variable, rdf::IsTime(term.code()), span->least, span->greatest};
  if (swapped ? is_greater : is_less) bounds.least = -kUnbounded;
  if (swapped ? is_less : is_greater) bounds.greatest = kUnbounded;
  return bounds;
}

absl::StatusOr<ValueRanges> RangesWithin(const ValueBounds& bounds, const source::Source& source,
                                         IndexOrder order, const source::KeyRange& all,
                                         size_t column, double most_keys_zoned) {
  RangeList list(all, column);
  source::KeyReader reader(*source.keys, order, 1);
  if (bounds.are_times) {
    constexpr Real kDay = rdf::DateTime::kDayMilliseconds;
    list.Add(TermId(IdTag::kDateTime, 0), bounds.least, bounds.greatest, TermId::kPayloadMask);
    list.Add(TermId(IdTag::kDate, 0), (bounds.least / kDay) - 1, (bounds.greatest / kDay) + 1,
             TermId::kPayloadMask);
  } else {
    AddIntegers(bounds, list);
    RETURN_IF_ERROR(AddDecimals(bounds, reader, column, list));
  }
  const IdTag tag = bounds.are_times ? IdTag::kStoredTime : IdTag::kStoredNumber;
  ASSIGN_OR_RETURN(const uint64_t stored,
                   source.keys->Estimate(
                       order, list.Between(TermId(tag, 0), TermId(tag, TermId::kPayloadMask))));
  const bool by_zones = source.keys->IsFast() && static_cast<double>(stored) <= most_keys_zoned;
  const uint64_t zones = plan_as_if_large ? stored : stored / kKeysPerZone;
  RETURN_IF_ERROR(
      AddStored(bounds, tag, *source.terms, by_zones ? zones : 0, reader, column, list));

  ValueRanges found;
  for (const source::KeyRange& range : list.ranges) {
    ASSIGN_OR_RETURN(const uint64_t keys, source.keys->Estimate(order, range));
    if (keys > 0) found.ranges.push_back(range);
    found.keys += static_cast<double>(keys);
    if (range.first[column].tag() == tag) found.stored_keys += static_cast<double>(keys);
  }
  return found;
}

}  // namespace tercet::sparql
