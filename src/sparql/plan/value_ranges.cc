#include "sparql/plan/value_ranges.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/status.h"
#include "rdf/date_time.h"
#include "rdf/number.h"
#include "source/inline_id.h"
#include "source/key_reader.h"

namespace tercet::sparql {
namespace {

using Real = long double;

constexpr Real kUnbounded = std::numeric_limits<Real>::infinity();
// A comparison with a float rounds the other number to a float.
constexpr Real kRelativeSlack = 1e-6L;
constexpr Real kAbsoluteSlack = 1e-36L;
constexpr Real kGreatestSureFloat = 1e38L;
// Past this many scales, the remaining decimals are taken whole.
constexpr size_t kMostDecimalScales = 40;

// The least and the greatest value that may compare as equal to `term`.
std::optional<ValueBounds> Around(rdf::TermView term) {
  if (rdf::IsTime(term.code())) {
    const std::optional<rdf::DateTime> time = rdf::DateTime::Parse(term.code(), term.value());
    if (!time) return std::nullopt;
    const auto value = static_cast<Real>(time->UtcMilliseconds());
    const Real slack = time->zone_minutes ? 1 : rdf::DateTime::kDayMilliseconds;
    return ValueBounds{.are_times = true, .least = value - slack, .greatest = value + slack};
  }
  const std::optional<rdf::Number> number = rdf::Number::Parse(term.code(), term.value());
  if (!number || !(std::abs(number->ToDouble()) < kGreatestSureFloat)) return std::nullopt;
  const Real value = number->ToDouble();
  const Real slack =
      (std::abs(value) * (number->is_exact() ? 1e-15L : kRelativeSlack)) + kAbsoluteSlack;
  return ValueBounds{.least = value - slack, .greatest = value + slack};
}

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
  void AddAll(IdTag tag) { Add(TermId(tag, 0), TermId(tag, TermId::kPayloadMask)); }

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
  std::optional<ValueBounds> bounds = Around(constant.term);
  if (!bounds) return std::nullopt;
  bounds->variable = variable.variable;
  if (swapped ? is_greater : is_less) bounds->least = -kUnbounded;
  if (swapped ? is_less : is_greater) bounds->greatest = kUnbounded;
  return bounds;
}

absl::StatusOr<std::vector<source::KeyRange>> RangesWithin(const ValueBounds& bounds,
                                                           const source::KeySet& keys,
                                                           IndexOrder order,
                                                           const source::KeyRange& all,
                                                           size_t column) {
  RangeList list(all, column);
  if (bounds.are_times) {
    constexpr Real kDay = rdf::DateTime::kDayMilliseconds;
    list.Add(TermId(IdTag::kDateTime, 0), bounds.least, bounds.greatest, TermId::kPayloadMask);
    list.Add(TermId(IdTag::kDate, 0), (bounds.least / kDay) - 1, (bounds.greatest / kDay) + 1,
             TermId::kPayloadMask);
    list.AddAll(IdTag::kStoredTime);
  } else {
    AddIntegers(bounds, list);
    source::KeyReader reader(keys, order, 8);
    RETURN_IF_ERROR(AddDecimals(bounds, reader, column, list));
    list.AddAll(IdTag::kStoredNumber);
  }
  return std::move(list.ranges);
}

}  // namespace tercet::sparql
