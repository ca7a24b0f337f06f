#include "store/differential/random_data.h"

namespace tercet::test {
namespace {

// Both lists spell few values in many ways, so that some of each are inline and some are not.
const std::vector<std::string_view> kRandomNumbers = {
    "0",
    "1",
    "1",
    "2",
    "2",
    "3",
    "-1",
    "-2",
    "10",
    "01",
    "+1",
    "+2",
    "-0",
    "'2'^^xsd:int",
    "1.0",
    "1.00",
    "01.0",
    "2.0",
    "1.5",
    "1.50",
    "+1.5",
    "-1.5",
    "0.0",
    "-0.0",
    ".5",
    "0.5",
    "0.1",
    "'3'^^xsd:decimal",
    "1.0E0",
    "1e0",
    "1.5E0",
    "2.0E0",
    "-1.0E0",
    "'1.5'^^xsd:float",
    "576460752303423487",
    "576460752303423488",
    "576460752303423488.0",
    "-9223372036854775809",
};

const std::vector<std::string_view> kRandomTimes = {
    "'2020-01-01T00:00:00Z'^^xsd:dateTime",
    "'2020-01-01T00:00:00+00:00'^^xsd:dateTime",
    "'2020-01-01T00:00:00.000Z'^^xsd:dateTime",
    "'2020-01-01T02:00:00+02:00'^^xsd:dateTime",
    "'2019-12-31T19:00:00-05:00'^^xsd:dateTime",
    "'2019-12-31T24:00:00Z'^^xsd:dateTime",
    "'2020-01-01T00:00:00.5Z'^^xsd:dateTime",
    "'2020-01-01T00:00:00.500Z'^^xsd:dateTime",
    "'2020-01-01T00:00:00.000001Z'^^xsd:dateTime",
    "'2020-01-01T01:00:00+05:30'^^xsd:dateTime",
    "'2020-01-01T00:00:00'^^xsd:dateTime",
    "'2020-01-01T15:00:00'^^xsd:dateTime",
    "'2021-06-15T12:30:00Z'^^xsd:dateTime",
    "'1969-07-20T20:17:40Z'^^xsd:dateTime",
    "'0001-01-01T00:00:00Z'^^xsd:dateTime",
    "'2020-01-01'^^xsd:date",
    "'2020-01-01Z'^^xsd:date",
    "'2020-01-01+00:00'^^xsd:date",
    "'2020-01-02+02:00'^^xsd:date",
    "'1969-07-20'^^xsd:date",
};

const std::vector<std::string_view> kRandomTexts = {
    "''",
    "'a'",
    "'a'",
    "'b'",
    "'B'",
    "'ab'",
    "'1'",
    "'a'@en",
    "'a'@fr",
    "'b'@en",
    "'a text of more than a few bytes'",
};

}  // namespace

std::string RandomData::Node() {
  if (dice_.Percent(large_ ? 1 : 6)) return dice_.Pick({":g0", ":g1", ":p"});
  if (!large_) return ":n" + std::to_string(dice_.Below(5));
  return ":n" + std::to_string(dice_.Below(dice_.Percent(12) ? 6 : 900));
}

std::string RandomData::NodeOrBlank() {
  return dice_.Percent(large_ ? 1 : 10) ? dice_.Pick({"_:b0", "_:b1"}) : Node();
}

std::string RandomData::Constant(Sort sort) {
  switch (sort) {
    case Sort::kNode:
      return Node();
    case Sort::kNumber:
      if (!large_ || dice_.Percent(20)) return dice_.Pick(kRandomNumbers);
      return std::to_string(static_cast<int>(dice_.Below(300)) - 50) +
             (dice_.Percent(15) ? ".0" : "");
    case Sort::kTime:
      if (!large_ || dice_.Percent(30)) return dice_.Pick(kRandomTimes);
      return "'" + std::to_string(1900 + dice_.Below(200)) + "-01-01T00:00:00Z'^^xsd:dateTime";
    case Sort::kText:
      if (!large_ || dice_.Percent(50)) return dice_.Pick(kRandomTexts);
      return "'text " + std::to_string(dice_.Below(200)) + "'";
    case Sort::kAny:
      break;
  }
  if (dice_.Percent(25)) return dice_.Pick({"true", "false", "'1'^^xsd:boolean", "'x'^^:type"});
  return Constant(static_cast<Sort>(dice_.Below(4)));
}

std::string RandomData::Predicate(Sort sort) {
  switch (sort) {
    case Sort::kNode:
      return large_ && dice_.Percent(97) ? dice_.Pick({":p", ":p", ":q"})
                                         : dice_.Pick({":p", ":p", ":q", ":q", ":r"});
    case Sort::kNumber:
      return dice_.Pick({":n", ":n", ":m"});
    case Sort::kTime:
      return ":t";
    case Sort::kText:
      return ":s";
    case Sort::kAny:
      break;
  }
  return ":any";
}

std::string RandomData::Document() {
  using enum Sort;
  constexpr Sort kMix[] = {kNode,   kNode,   kNode, kNode, kNumber,
                           kNumber, kNumber, kTime, kText, kAny};
  std::string text;
  for (size_t count = large_ ? 5000 + dice_.Below(2000) : 30 + dice_.Below(50); count > 0;
       --count) {
    const Sort sort = kMix[dice_.Below(std::size(kMix))];
    std::string triple = NodeOrBlank();
    triple += " " + Predicate(sort);
    triple += " " + (sort == kNode ? NodeOrBlank() : Constant(sort));
    // A triple may be in several graphs, so that their merge has to drop duplicates.
    const bool in_default = dice_.Percent(75);
    if (in_default) text += triple + " .\n";
    for (const char* graph : {":g0", ":g1"}) {
      if (dice_.Percent(in_default ? 25 : 70)) text += graph + (" { " + triple + " }\n");
    }
  }
  return text;
}

}  // namespace tercet::test
