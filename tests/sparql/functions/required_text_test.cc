#include "sparql/functions/required_text.h"

#include <re2/re2.h>

#include <random>

#include "sparql/functions/regex.h"
#include "support/testing.h"

namespace tercet::sparql {
namespace {

TEST(RequiredTextTest, RejectsTextsWithoutThePlainParts) {
  const std::string padding(40, '-');
  for (const std::string& around : {std::string(), padding}) {
    EXPECT_FALSE(RequiredText("kan[a-z]* zer", "i").MayMatch(around + "Kanda zor"));
    EXPECT_TRUE(RequiredText("kan[a-z]* zer", "i").MayMatch(around + "KANDA ZER"));
    EXPECT_FALSE(RequiredText("a.b", "q").MayMatch(around + "axb"));
    EXPECT_FALSE(RequiredText("abc", "").MayMatch("ABC" + around));
    // With the Kelvin sign.
    EXPECT_TRUE(RequiredText("kan", "i").MayMatch("\u212Aan" + around));
  }
}

TEST(RequiredTextTest, NeverRejectsAMatch) {
  constexpr std::array kPatternParts = {
      "a",      "b",    "k",       "ab",        "B",   "é",   ".",   "?",    "*",    "+",
      "{0,2}",  "{2}",  "|",       "(",         ")",   "(?:", "^",   "$",    "\\.",  "\\d",
      "\\p{L}", "[ab]", "[^\\]a]", "[a-k-[b]]", "\\(", " ",   "\\n", "\\\\", "[(|]", "-"};
  constexpr std::array kTextParts = {"a", "b", "k", "A",  "B",  "é",      ".",
                                     "1", "(", " ", "\n", "\\", "\u212A", "--------"};
  constexpr std::array kFlags = {"", "i", "x", "q", "iq", "sm"};
  std::mt19937 random(1);
  const auto draw = [&](const auto& parts, size_t most) {
    std::string text;
    for (size_t left = random() % most; left > 0; --left) text += parts[random() % parts.size()];
    return text;
  };
  RegexCache cache;
  size_t matched = 0;
  size_t rejected = 0;
  for (int round = 0; round < 3000; ++round) {
    const std::string pattern = draw(kPatternParts, 7);
    const std::string flags = kFlags[random() % kFlags.size()];
    const RE2* compiled = cache.Find(pattern, flags, "é").value_or(nullptr);
    if (compiled == nullptr) continue;
    const RequiredText required(pattern, flags);
    for (int i = 0; i < 40; ++i) {
      const std::string text = draw(kTextParts, 24);
      const bool matches = RE2::PartialMatch(text, *compiled);
      ASSERT_TRUE(!matches || required.MayMatch(text))
          << pattern << " /" << flags << " on " << text;
      matched += matches ? 1 : 0;
      rejected += required.MayMatch(text) ? 0 : 1;
    }
  }
  EXPECT_GT(matched, 5000);
  EXPECT_GT(rejected, 5000);
}

}  // namespace
}  // namespace tercet::sparql
