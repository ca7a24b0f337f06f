// SPARQL's operators and built-in functions.
#pragma once

#include <cstdint>

namespace tercet::sparql {

enum class Function : uint8_t {
  // Two or more arguments.
  kOr,
  kAnd,
  // Two arguments.
  kEqual,
  kNotEqual,
  kLess,
  kLessOrEqual,
  kGreater,
  kGreaterOrEqual,
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  // One argument.
  kNot,
  kUnaryPlus,
  kUnaryMinus,
  // The value, and then the list. NOT IN is kNot of one.
  kIn,
  // The rest take their arguments as they are written. That of kBound is a variable, or a constant
  // once a parameter has taken its place.
  kBound,
  kIf,
  kCoalesce,
  kSameTerm,
  kIsIri,
  kIsBlank,
  kIsLiteral,
  kIsNumeric,
  kStr,
  kLang,
  kDatatype,
  kIri,
  kBnode,
  kStrDt,
  kStrLang,
  kUuid,
  kStrUuid,
  kStrLen,
  kSubstr,
  kUcase,
  kLcase,
  kStrStarts,
  kStrEnds,
  kContains,
  kStrBefore,
  kStrAfter,
  kEncodeForUri,
  kConcat,
  kLangMatches,
  kRegex,
  kReplace,
  kAbs,
  kRound,
  kCeil,
  kFloor,
  kRand,
  kNow,
  kYear,
  kMonth,
  kDay,
  kHours,
  kMinutes,
  kSeconds,
  kTimezone,
  kTz,
  kMd5,
  kSha1,
  kSha256,
  kSha384,
  kSha512,
};

}  // namespace tercet::sparql
