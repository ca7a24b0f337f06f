#include <sstream>

#include "formats/writing.h"
#include "rdf/vocabulary.h"
#include "support/testing.h"

namespace tercet::test {
namespace {

Statement StatementWithObject(Term object) {
  return {Term::Iri("http://e/s"), Term::Iri("http://e/p"), std::move(object)};
}

TEST(WriterTest, LaysOutEachFormat) {
  struct Case {
    Format format;
    std::string_view input, output;
  };
  constexpr Case kCases[] = {
      {Format::kNTriples, R"(:s :p "a\nb"@en, 1 .)",
       "<http://e/s> <http://e/p> \"a\\nb\"@en .\n"
       "<http://e/s> <http://e/p> \"1\"^^<" TERCET_XSD "integer> .\n"},
      {Format::kNQuads, ":g { _:b :p :o }", "_:b <http://e/p> <http://e/o> <http://e/g> .\n"},
      {Format::kTurtle, ":s a :T ; :p 1, 2 . :t :p () .", R"(@prefix : <http://e/> .

:s a :T ;
    :p 1,
        2 .

:t :p () .
)"},
      {Format::kTriG, ":s :p 1 . :g { :s :p 2 ; :q 3 . :t :p 4 } _:h { :t :p 5 } :t :p 6 .",
       R"(@prefix : <http://e/> .

:s :p 1 .

:g {
    :s :p 2 ;
        :q 3 .

    :t :p 4 .
}

_:h {
    :t :p 5 .
}

:t :p 6 .
)"},
      {Format::kRdfXml, R"(:s a :T ; <http://f/1a> "<\r&"@en . _:1 :p _:_1, ""^^:t .)",
       R"(<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF
    xmlns="http://e/"
    xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">

  <rdf:Description rdf:about="http://e/s">
    <rdf:type rdf:resource="http://e/T"/>
    <a xmlns="http://f/1" xml:lang="en">&lt;&#xD;&amp;</a>
  </rdf:Description>

  <rdf:Description rdf:nodeID="_1">
    <p rdf:nodeID="__1"/>
    <p rdf:datatype="http://e/t"></p>
  </rdf:Description>

</rdf:RDF>
)"},
  };
  for (const Case& c : kCases) {
    SCOPED_TRACE(FormatName(c.format));
    ASSERT_OK_AND_ASSIGN(const Dataset dataset, DatasetFromTriG(c.input));
    ASSERT_OK_AND_ASSIGN(const std::string text, WriteDataset(dataset, {c.format}));
    EXPECT_EQ(text, c.output);
  }
}

TEST(WriterTest, ShortensTurtleOnlyWhereItReadsBackTheSame) {
  const auto xsd = [](std::string_view text, const std::string& type) {
    return Term::Literal(text, TERCET_XSD + type);
  };
  const std::pair<Term, std::string> cases[] = {
      {Term::Iri("http://e/"), ":"},
      {Term::Iri("http://e/1a.b:c%2F"), ":1a.b:c%2F"},
      {Term::Iri("http://e/abc"), "ab:c"},
      {Term::Iri("http://e/ac"), ":ac"},
      {Term::Iri("http://e/ab-c"), ":ab-c"},
      {Term::Iri("http://e/a."), "<http://e/a.>"},
      {Term::Iri("http://e/a/b"), "<http://e/a/b>"},
      {Term::Iri("http://e/%2"), "<http://e/%2>"},
      {Term::Iri(rdf::kRdfType), "<" TERCET_RDF "type>"},
      {xsd("+042", "integer"), "+042"},
      {xsd("4.2", "integer"), R"("4.2"^^xsd:integer)"},
      {xsd("", "integer"), R"(""^^xsd:integer)"},
      {xsd("42", "int"), R"("42"^^xsd:int)"},
      {xsd("-.50", "decimal"), "-.50"},
      {xsd("1", "decimal"), R"("1"^^xsd:decimal)"},
      {xsd("1.", "decimal"), R"("1."^^xsd:decimal)"},
      {xsd("1.e-3", "double"), "1.e-3"},
      {xsd("1.5", "double"), R"("1.5"^^xsd:double)"},
      {xsd("1e", "double"), R"("1e"^^xsd:double)"},
      {xsd("true", "boolean"), "true"},
      {xsd("1", "boolean"), R"("1"^^xsd:boolean)"},
      {Term::Literal("true"), R"("true")"},
      {Term::Literal("say \"a\"\nb\r"), "\"\"\"say \"a\"\nb\\r\"\"\""},
      {Term::Literal("\n\"\""), "\"\"\"\n\\\"\\\"\"\"\""},
  };
  const Prefixes prefixes = {{"", "http://e/"}, {"ab", "http://e/ab"}, {"xsd", TERCET_XSD}};
  for (const auto& [term, spelling] : cases) {
    ASSERT_OK_AND_ASSIGN(const std::string text,
                         WriteDataset({{StatementWithObject(term)}, prefixes}, {Format::kTurtle}));
    EXPECT_THAT(text, testing::EndsWith(":s :p " + spelling + " .\n"));
  }
}

TEST(WriterTest, FollowsAPrefixThatChangesAndKeepsEmptyGraphs) {
  std::string text;
  ASSERT_OK_AND_ASSIGN(RdfWriter writer, RdfWriter::Create({Format::kTriG}, WriteTo(text)));
  ASSERT_OK(writer.AddPrefix("x", "http://e/"));
  ASSERT_OK(writer.AddPrefix("x", "http://e/"));
  ASSERT_OK(writer.AddGraph(Term::Iri("http://e/g")));
  ASSERT_OK(writer.AddPrefix("x", "http://f/"));
  ASSERT_OK(writer.Write(StatementWithObject(Term::Iri("http://f/o"))));
  ASSERT_OK(writer.Finish());
  EXPECT_EQ(text, R"(@prefix x: <http://e/> .

x:g {
}

@prefix x: <http://f/> .

<http://e/s> <http://e/p> x:o .
)");
}

TEST(WriterTest, RefusesWhatCannotBeWrittenAndGoesOn) {
  struct Case {
    Format format;
    Statement statement;
    std::string_view message;
  };
  const Term iri = Term::Iri("http://e/a");
  const Case cases[] = {
      {Format::kNTriples, {iri, iri, iri, iri}, "nq or trig"},
      {Format::kTurtle, {iri, iri, iri, iri}, "--graph"},
      {Format::kRdfXml, {iri, iri, iri, iri}, "named graph <http://e/a>"},
      {Format::kNQuads, {Term::Literal("a"), iri, iri}, "a subject must be"},
      {Format::kNQuads, {iri, iri, Term()}, "an object must be"},
      {Format::kNQuads, {iri, iri, iri, Term::Blank("a .\n")}, "blank node label"},
      {Format::kTurtle, {iri, iri, Term::Iri("http://e/> . <x")}, "U+003E"},
      {Format::kTurtle, {iri, iri, Term::LangString("a", "en . ")}, "language tag"},
      {Format::kRdfXml, {iri, Term::Iri("http://e/12"), iri}, "does not end in an XML name"},
      {Format::kRdfXml, {iri, Term::Iri("http://e/\U0001F600"), iri}, "does not end in"},
      {Format::kRdfXml, {iri, Term::Iri(TERCET_RDF "li"), iri}, "part of its syntax"},
      {Format::kRdfXml, {iri, iri, Term::Literal("\x01")}, "U+0001, which XML forbids"},
      {Format::kRdfXml, {Term::Iri("http://e/\uFFFE"), iri, iri}, "U+FFFE"},
  };
  const Statement good = StatementWithObject(iri);
  for (const Case& c : cases) {
    SCOPED_TRACE(c.message);
    std::string text;
    ASSERT_OK_AND_ASSIGN(RdfWriter writer, RdfWriter::Create({c.format}, WriteTo(text)));
    EXPECT_ERROR(writer.Write(c.statement), kInvalidArgument, c.message);
    ASSERT_OK(writer.Write(good));
    ASSERT_OK(writer.Finish());
    ASSERT_OK_AND_ASSIGN(const std::string expected, WriteDataset({{good}}, {c.format}));
    EXPECT_EQ(text, expected);
  }
}

TEST(WriterTest, RefusesMisuse) {
  EXPECT_ERROR(RdfWriter::Create({}, nullptr), kInvalidArgument, "nowhere to write");
  std::string text;
  ASSERT_OK_AND_ASSIGN(RdfWriter writer, RdfWriter::Create({Format::kTriG}, WriteTo(text)));
  EXPECT_ERROR(writer.AddPrefix("a:", "http://e/"), kInvalidArgument, "not a prefix name");
  EXPECT_ERROR(writer.AddPrefix("a", "relative"), kInvalidArgument, "is relative");
  EXPECT_ERROR(writer.AddGraph(Term::Literal("g")), kInvalidArgument, "a graph's name");
  ASSERT_OK(writer.Finish());
  EXPECT_ERROR(writer.Write(StatementWithObject(Term::Integer(1))), kFailedPrecondition,
               "finished");
  EXPECT_EQ(text, "");
}

TEST(WriterTest, StreamsAndKeepsTheFirstErrorOfTheOutput) {
  std::ostringstream stream;
  ASSERT_OK_AND_ASSIGN(RdfWriter writer, RdfWriter::Create({}, WriteTo(stream)));
  const Statement large = StatementWithObject(Term::Literal(std::string(100'000, 'x')));
  ASSERT_OK(writer.Write(large));
  EXPECT_EQ(stream.str(), large.ToString() + "\n");
  stream.setstate(std::ios::badbit);
  EXPECT_ERROR(writer.Write(large), kUnavailable, "cannot write");
  stream.clear();
  EXPECT_ERROR(writer.Finish(), kUnavailable, "cannot write");
}

}  // namespace
}  // namespace tercet::test
