#include <fmt/core.h>

#include <algorithm>
#include <random>
#include <set>

#include "formats/turtle_writer.h"
#include "formats/writing.h"
#include "rdf/vocabulary.h"
#include "support/isomorphism.h"
#include "support/testing.h"

namespace tercet::test {
namespace {

// Writes nested TriG, and checks that it holds each statement exactly once.
std::string NestAndCheck(const Dataset& dataset) {
  const absl::StatusOr<std::string> text = WriteNested(dataset, Format::kTriG);
  EXPECT_OK(text);
  const auto read = ReadDataset(Document::Text(text.value_or(""), Format::kTriG));
  EXPECT_OK(read);
  if (!text.ok() || !read.ok()) return "";
  EXPECT_EQ(read->statements.size(),
            std::set(dataset.statements.begin(), dataset.statements.end()).size());
  EXPECT_TRUE(Isomorphic(read->statements, dataset.statements)) << text->substr(0, 2000);
  return *text;
}

TEST(BlankNestingTest, NestsNodesAndLists) {
  ASSERT_OK_AND_ASSIGN(const Dataset dataset, DatasetFromTriG(R"(
      :s :p _:a, _:b ; :q (1 (2) [ :r 3 ] () 5) ; :r [] .
      _:a :p [ :q 1 ] ; :q 2 . _:b :p 3 .)"));
  EXPECT_EQ(NestAndCheck(dataset), R"(@prefix : <http://e/> .

:s :p [
        :p [
            :q 1
        ] ;
        :q 2
    ], [
        :p 3
    ] ;
    :q ( 1 ( 2 ) [
        :r 3
    ] ()
        5 ) ;
    :r [] .
)");
}

TEST(BlankNestingTest, KeepsLabelsWhereNestingWouldLoseSomething) {
  struct Case {
    std::string_view name, input;
    int labels_written, lists_written;
  };
  constexpr Case kCases[] = {
      {"two referrers", ":s :p _:a ; :q _:a . _:a :p 1 .", 3, 0},
      {"no referrer", "_:a :p [ :q 1 ] .", 1, 0},
      {"subject in another graph", ":s :p _:a . :g { _:a :p 1 }", 2, 0},
      {"object in another graph", ":s :p _:a . :g { :s :p _:a }", 2, 0},
      {"name of a graph", ":s :p _:a . _:a { :s :p 1 }", 2, 0},
      {"loop", "_:a :p _:a .", 2, 0},
      {"cycle with branches", "_:a :p _:b, [ :q [ :q 1 ] ] . _:b :p _:c . _:c :p _:a, (1) .", 2, 1},
      {"circular list", "_:a rdf:first 1 ; rdf:rest [ rdf:first 2 ; rdf:rest _:a ] .", 2, 0},
      {"cell with a type", ":s :p [ a rdf:List ; rdf:first 1 ; rdf:rest () ] .", 0, 0},
      {"cell with two items", ":s :p [ rdf:first 1, 2 ; rdf:rest () ] .", 0, 0},
      {"list without an end", ":s :p [ rdf:first 1 ; rdf:rest :more ] .", 0, 0},
      {"shared tail",
       ":s :p [ rdf:first 1 ; rdf:rest _:t ], _:t . _:t rdf:first 2 ; rdf:rest (3) .", 3, 1},
  };
  for (const Case& c : kCases) {
    SCOPED_TRACE(c.name);
    ASSERT_OK_AND_ASSIGN(const Dataset dataset, DatasetFromTriG(c.input));
    const std::string text = NestAndCheck(dataset);
    const auto count = [&text](std::string_view part) {
      int found = 0;
      for (size_t at = 0; (at = text.find(part, at)) != std::string::npos; ++at) ++found;
      return found;
    };
    EXPECT_EQ(count("_:"), c.labels_written) << text;
    EXPECT_EQ(count("( "), c.lists_written) << text;
  }
}

TEST(BlankNestingTest, WritesLongChainsWithinTheDepthLimit) {
  constexpr int kCells = 2000;
  for (const std::string_view end : {"()", ":more", "_:c0"}) {
    SCOPED_TRACE(end);
    std::string input = end == "_:c0" ? "" : ":s :p _:c0 .";
    for (int i = 0; i < kCells; ++i) {
      input += fmt::format("_:c{0} rdf:first {0} ; rdf:rest {1} .", i,
                           i + 1 < kCells ? fmt::format("_:c{}", i + 1) : std::string(end));
    }
    ASSERT_OK_AND_ASSIGN(const Dataset dataset, DatasetFromTriG(input));
    int depth = 0;
    int deepest = 0;
    for (const char c : NestAndCheck(dataset)) {
      if (c == '[' || c == '(') deepest = std::max(deepest, ++depth);
      if (c == ']' || c == ')') --depth;
    }
    EXPECT_EQ(deepest, end == "()" ? 1 : formats::kMaxWrittenNesting);
  }
}

TEST(BlankNestingTest, RandomTanglesLoseNothing) {
  for (uint32_t seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const size_t nodes = 1 + random() % 60;
    const auto blank = [](size_t number) { return Term::Blank(fmt::format("n{}", number)); };
    Dataset dataset;
    const auto add = [&](Term subject, std::string_view predicate, Term object) {
      dataset.statements.push_back({std::move(subject), Term::Iri(predicate), std::move(object),
                                    random() % 50 == 0 ? blank(random() % nodes) : Term()});
    };
    // Most nodes hang from the one before, which makes lists and deep chains.
    for (size_t node = 0; node < nodes; ++node) {
      add(blank(node), rdf::kRdfFirst, Term::Integer(static_cast<int64_t>(node)));
      const size_t choice = random() % 24;
      if (choice == 0) {
        add(Term::Iri("http://e/s"), "http://e/p", blank(node));
      } else if (choice < 3) {
        add(blank(random() % nodes), "http://e/p", blank(node));
      } else {
        add(blank((node + nodes - 1) % nodes), rdf::kRdfRest, blank(node));
      }
      if (choice < 3 && node > 0) add(blank(node - 1), rdf::kRdfRest, Term::Iri(rdf::kRdfNil));
      if (choice == 3) add(blank(node), "http://e/p", blank(random() % nodes));
    }
    NestAndCheck(dataset);
  }
}

}  // namespace
}  // namespace tercet::test
