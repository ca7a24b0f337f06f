#include <random>
#include <tuple>

#include "formats/parse_outcome.h"
#include "formats/scanner.h"

namespace tercet::test {
namespace {

constexpr std::string_view kTrigSample =
    "\xEF\xBB\xBF@base <http://example.org/a/b> . # é\r\n"
    "@prefix : <c#> . PREFIX é.x: <../d/>\r"
    ":s a :C ; :p 1, -2.50, .5e+3, 1.E0, true, false ;; é.x:a.b\\~%20: <\\u00E9😀> .\n"
    "_:a.b :p 'one', \"t\\two\\U0001F600\"@en-GB, '''x''\r\ny'''^^:t, \"\"\"\"z\"\"\", '' .\n"
    "[ :p ( 1 [] ( ) [ :q _:anon1 ] ) ] :p [ ] .\n"
    "GRAPH :g { :s :p :o . :s :p 4.} _:g { ( :a ) :p :o } { :s :p :o.}";

constexpr std::string_view kQuadsSample =
    "<http://example.org/subject> <http://example.org/p~q> <https://example.org/é/object> .\n"
    "_:a <x:p> \"a text that is longer than one block, é😀\"@en-GB <x:g> .\r\n"
    "_:a.b <x:p> \"1\"^^<http://www.w3.org/2001/XMLSchema#integer> _:g.\r"
    "# a comment\n\n"
    "<x:s>\t<x:\\u0070>\t\"a\\n\\u00E9\"^^<x:type>\t. # more\n"
    "<x:s> <x:p> _:o-1 .";

std::string Mutated(std::string_view sample, std::mt19937& random) {
  constexpr std::string_view kMarks = "<>\"'\\.,;:_@^#[](){}% \n\r-eu0";
  std::string text(sample);
  for (size_t edits = 1 + random() % 4; edits > 0 && !text.empty(); --edits) {
    const size_t at = random() % text.size();
    const size_t length = 1 + random() % 12;
    switch (random() % 8) {
      case 0:
        text[at] = static_cast<char>(random());
        break;
      case 1:
        text.erase(at, length);
        break;
      case 2:
        text.insert(at, text.substr(random() % text.size(), length));
        break;
      case 3:
        text.resize(at);
        break;
      default:
        text.replace(at, random() % 2, 1, kMarks[random() % kMarks.size()]);
    }
  }
  return text;
}

void ExpectSameOutcome(const ParseOutcome& actual, const ParseOutcome& expected) {
  EXPECT_EQ(actual.status, expected.status);
  EXPECT_EQ(actual.statements, expected.statements);
  EXPECT_EQ(actual.skipped, expected.skipped);
}

TEST(ParserPropertyTest, AnySizeOfReadGivesTheSameStatements) {
  for (const auto& [sample, format] :
       {std::pair(kTrigSample, Format::kTriG), std::pair(kQuadsSample, Format::kNQuads)}) {
    const std::string text(sample);
    const ParseOutcome whole = OutcomeOf(WholeDocument(text, format));
    ASSERT_OK(whole.status);
    for (size_t size = 1; size < text.size(); ++size) {
      SCOPED_TRACE(size);
      ExpectSameOutcome(OutcomeOf(TrickledDocument(text, format, [=] { return size; })), whole);
    }
  }
}

TEST(ParserPropertyTest, ATokenThatIsCalledFinalDoesNotChangeWithMoreText) {
  std::mt19937 random(3);
  for (int round = 0; round < 20'000 && !HasFailure(); ++round) {
    std::string text = Mutated(kTrigSample, random);
    text.erase(0, text.find_first_not_of(" \t\r\n#", random() % (text.size() + 1)));
    formats::Scanner scanner(round % 2 == 0 ? formats::Dialect::kTurtle
                                            : formats::Dialect::kSparql);
    formats::Token token;
    size_t size = 1;
    while (size < text.size() && !scanner.Scan(std::string_view(text).substr(0, size), token)) {
      ++size;
    }
    if (size >= text.size()) continue;
    const auto result = [&] {
      return std::tuple(token.kind, token.source, std::string(token.value), scanner.fault());
    };
    const auto early = result();
    EXPECT_TRUE(scanner.Scan(text, token));
    EXPECT_TRUE(result() == early) << text;
  }
}

// OutcomeOf checks every term on the way.
TEST(ParserPropertyTest, DamagedTextGivesTheSameOutcomeHoweverItArrives) {
  std::mt19937 random(1);
  for (int round = 0; round < 4000 && !HasFailure(); ++round) {
    const auto format = static_cast<Format>(round % 4);
    const bool is_lines = format == Format::kNTriples || format == Format::kNQuads;
    const std::string text = Mutated(is_lines ? kQuadsSample : kTrigSample, random);
    SCOPED_TRACE(text);
    const Document trickled = TrickledDocument(text, format, [&] { return 1 + random() % 9; });
    const ParseOutcome strict = OutcomeOf(WholeDocument(text, format));
    const ParseOutcome lenient = OutcomeOf(WholeDocument(text, format), true);
    ExpectSameOutcome(OutcomeOf(trickled), strict);
    ExpectSameOutcome(OutcomeOf(trickled, true), lenient);
    EXPECT_OK(lenient.status);
    EXPECT_EQ(strict.status.ok(), lenient.skipped.empty());
    if (strict.status.ok()) continue;
    EXPECT_ERROR(strict.status, kInvalidArgument, "doc:");
  }
}

// A line that starts with a space is never plain, so it goes through the lexer.
TEST(ParserPropertyTest, PlainLinesMeanWhatTheLexerMakesOfThem) {
  std::mt19937 random(2);
  for (int round = 0; round < 4000 && !HasFailure(); ++round) {
    const std::string text = Mutated(kQuadsSample, random);
    SCOPED_TRACE(text);
    std::string indented = " ";
    for (const char c : text) indented += c == '\n' || c == '\r' ? "\n " : std::string(1, c);
    EXPECT_EQ(OutcomeOf(WholeDocument(text, Format::kNQuads), true).statements,
              OutcomeOf(WholeDocument(indented, Format::kNQuads), true).statements);
  }
}

}  // namespace
}  // namespace tercet::test
