#include <fmt/core.h>

#include "formats/writing.h"
#include "formats/xml_reader.h"
#include "rdf/vocabulary.h"
#include "support/isomorphism.h"
#include "support/testing.h"

namespace tercet::test {
namespace {

// Puts `body` on the second line, inside rdf:RDF. The prefix "e" stands for http://e/.
std::string WrapInRdfXml(std::string_view body, std::string_view prolog = "") {
  return fmt::format("{}<rdf:RDF xmlns:rdf='{}' xmlns:e='http://e/'>\n{}</rdf:RDF>", prolog,
                     rdf::kRdf, body);
}

std::string WrapInSubject(std::string_view properties, std::string_view prolog = "") {
  return WrapInRdfXml(
      fmt::format("<rdf:Description rdf:about='s'>{}</rdf:Description>", properties), prolog);
}

Document RdfXmlDocument(std::string text) {
  Document document = Document::Text(std::move(text), Format::kRdfXml);
  document.name = "in.rdf";
  document.base_iri = "http://e/";
  return document;
}

void ExpectRdfXmlMeans(const Document& document, std::string_view trig,
                       const ReadOptions& options = {}) {
  ASSERT_OK_AND_ASSIGN(const Dataset read, ReadDataset(document, options));
  ASSERT_OK_AND_ASSIGN(const Dataset expected, DatasetFromTriG(trig));
  EXPECT_TRUE(Isomorphic(read.statements, expected.statements));
}

TEST(RdfXmlParserTest, ReadsTheGrammar) {
  struct Case {
    std::string_view name, properties, turtle;
  };
  constexpr Case kCases[] = {
      {"literals", "<e:p/><e:p rdf:datatype='t'/><e:p> a<!--x--><![CDATA[<]]></e:p>",
       ":s :p '', ''^^:t, ' a<' ."},
      {"line ends", "<e:p>a\r\nb\rc&#13;</e:p>", R"(:s :p 'a\nb\nc\r' .)"},
      {"language scope", "<e:p xml:lang='en-GB'><e:T e:q='a'><e:r xml:lang=''>b</e:r></e:T></e:p>",
       ":s :p [ a :T ; :q 'a'@en-GB ; :r 'b' ] ."},
      {"base scope", "<e:p xml:base='d/' rdf:resource='o'/><e:p rdf:resource='o'/>",
       ":s :p <http://e/d/o>, :o ."},
      {"property attributes", "<e:p rdf:type='T' e:q='a'> </e:p>", ":s :p [ a :T ; :q 'a' ] ."},
      {"attribute without a prefix", "<e:p resource='o'/>", ":s :p :o ."},
      {"items", "<rdf:li>a</rdf:li><rdf:li rdf:parseType='Resource'><rdf:li>b</rdf:li></rdf:li>",
       ":s rdf:_1 'a' ; rdf:_2 [ rdf:_1 'b' ] ."},
      {"collections",
       "<e:p rdf:parseType='Collection'><e:T/><e:U/></e:p><e:p rdf:parseType='Collection'/>",
       ":s :p ([ a :T ] [ a :U ]), () ."},
      {"reification", "<e:p rdf:ID='r'>a</e:p>",
       ":s :p 'a' . <http://e/#r> a rdf:Statement ; rdf:subject :s ; rdf:predicate :p ; "
       "rdf:object 'a' ."},
      {"node IDs", "<e:p rdf:nodeID='a.'/><e:q rdf:nodeID='a.'/><e:p rdf:nodeID='a._'/>",
       ":s :p _:a, _:b ; :q _:a ."},
      {"canonical XML",
       "<e:p rdf:parseType='Literal' xmlns='urn:d'><e:a z='&#9;' e:b='\"' xml:lang='en' a=''>"
       "<e:c/><d><f xmlns=''/></d></e:a>&gt;<!--c--><?pi x?><e:a/></e:p>",
       R"(:s :p '<e:a xmlns:e="http://e/" a="" z="&#x9;" e:b="&quot;" xml:lang="en"><e:c></e:c>)"
       R"(<d xmlns="urn:d"><f xmlns=""></f></d></e:a>&gt;<!--c--><?pi x?>)"
       R"(<e:a xmlns:e="http://e/"></e:a>'^^rdf:XMLLiteral .)"},
  };
  for (const Case& c : kCases) {
    SCOPED_TRACE(c.name);
    ExpectRdfXmlMeans(RdfXmlDocument(WrapInSubject(c.properties)), c.turtle);
  }
}

TEST(RdfXmlParserTest, DeliversPrefixesAndUsesTheDocumentsGraph) {
  Document document = RdfXmlDocument(WrapInSubject("<f:p xmlns:f='http://e/'>a</f:p>"));
  document.graph = Term::Iri("http://e/g");
  ExpectRdfXmlMeans(document, ":g { :s :p 'a' }");
  ASSERT_OK_AND_ASSIGN(const Dataset read, ReadDataset(document));
  EXPECT_EQ(read.prefixes, (Prefixes{{"e", "http://e/"}, {"rdf", TERCET_RDF}}));
}

TEST(RdfXmlParserTest, ReadsOtherEncodings) {
  const auto declaring = [](std::string_view encoding, std::string_view text) {
    return WrapInSubject(fmt::format("<e:p>{}</e:p>", text),
                         fmt::format("<?xml version='1.0' encoding='{}'?>", encoding));
  };
  std::string little_endian = "\xFF\xFE";
  std::string big_endian = "\xFE\xFF";
  for (const char c : declaring("UTF-16", "\xE9")) {
    little_endian += {c, '\0'};
    big_endian += {'\0', c};
  }
  for (const std::string& text : {little_endian, big_endian, declaring("ISO-8859-1", "\xE9"),
                                  "\xEF\xBB\xBF" + declaring("utf-8", "é")}) {
    ExpectRdfXmlMeans(RdfXmlDocument(text), ":s :p 'é' .");
  }
  ExpectRdfXmlMeans(RdfXmlDocument(declaring("Windows-1252", "\x80\x93\xE9")), ":s :p '€“é' .");
  ExpectRdfXmlMeans(RdfXmlDocument(declaring("Shift_JIS", "\x93\xFA")), ":s :p '日' .");
  EXPECT_ERROR(ReadDataset(RdfXmlDocument(declaring("x-1", ""))), kInvalidArgument, "--encoding");
}

TEST(RdfXmlParserTest, ExpandsInternalEntities) {
  ExpectRdfXmlMeans(
      RdfXmlDocument(WrapInSubject("<e:p rdf:resource='&o;'/><e:p>&o;</e:p>",
                                   "<!DOCTYPE x [<!ENTITY e 'http://e/'><!ENTITY o '&e;o'>]>")),
      ":s :p :o, 'http://e/o' .");
}

TEST(RdfXmlParserTest, NeverLoadsAnythingExternal) {
  const TempDir dir;
  const std::string text = dir.Write("text", "outside").string();
  const std::string dtd = dir.Write("dtd", "<!ENTITY x 'outside'>").string();
  for (const std::string& doctype : {"<!DOCTYPE x [<!ENTITY x SYSTEM '" + text + "'>]>",
                                     "<!DOCTYPE x [<!ENTITY % p SYSTEM '" + dtd + "'>%p;]>",
                                     "<!DOCTYPE x SYSTEM '" + dtd + "'>"}) {
    for (const std::string_view use : {"<e:p>&x;</e:p>", "<e:p e:q='&x;'/>"}) {
      SCOPED_TRACE(doctype + std::string(use));
      EXPECT_ERROR(ReadDataset(RdfXmlDocument(WrapInSubject(use, doctype)), {.lenient = true}),
                   kInvalidArgument, "never loaded");
    }
  }
}

TEST(RdfXmlParserTest, BoundsExpansionAndDepth) {
  const auto read_entities = [](size_t levels, int references) {
    std::string doctype = "<!DOCTYPE x [<!ENTITY e0 'text'>";
    for (size_t level = 1; level <= levels; ++level) {
      doctype += fmt::format("<!ENTITY e{} '", level);
      for (int i = 0; i < references; ++i) doctype += fmt::format("&e{};", level - 1);
      doctype += "'>";
    }
    return ReadDataset(
        RdfXmlDocument(WrapInSubject(fmt::format("<e:p>&e{};</e:p>", levels), doctype + "]>")));
  };
  EXPECT_ERROR(read_entities(12, 10), kInvalidArgument, "more than 100 times");
  EXPECT_OK(read_entities(formats::kMaxNestingXmlEntities, 1));
  EXPECT_ERROR(read_entities(formats::kMaxNestingXmlEntities + 1, 1), kInvalidArgument,
               "refer to other entities");

  const auto read_nested = [](size_t depth) {
    std::string elements;
    for (size_t i = 2; i < depth; ++i) elements += "<e:p rdf:parseType='Resource'>";
    for (size_t i = 2; i < depth; ++i) elements += "</e:p>";
    return ReadDataset(RdfXmlDocument(WrapInSubject(elements)));
  };
  EXPECT_OK(read_nested(formats::kMaxXmlDepth));
  EXPECT_ERROR(read_nested(formats::kMaxXmlDepth + 1), kInvalidArgument, "nest more than");
}

TEST(RdfXmlParserTest, RefusesOrSkipsWhatIsWrong) {
  struct Case {
    std::string_view properties, message, also_read = "";
  };
  constexpr Case kCases[] = {
      {"<p>a</p>", "in.rdf:2:32: the element p has no namespace"},
      {"<e:p q='a'/>", "the attribute q has no namespace"},
      {"<rdf:Description><e:p>a</e:p></rdf:Description>", "cannot be a property"},
      {"<e:p> <rdf:li/> </e:p>", "cannot describe a resource"},
      {"<e:p rdf:about='o'/>", "use rdf:resource"},
      {"<e:p rdf:bagID='b'/>", "not allowed as an attribute"},
      {"<e:p rdf:nodeID='1'/>", "not an XML name"},
      {"<e:p rdf:nodeID='a' rdf:resource='o'/>", "two names"},
      {"<e:p rdf:parseType='Literal' rdf:resource='o'/>", "no other attribute"},
      {"<e:p>a <e:b>c</e:b></e:p>", "a literal holds the element e:b"},
      {"<e:p><e:T rdf:about='o'/><e:U/></e:p>", "already has its object", ":s :p :o . :o a :T ."},
      {"stray\ntext", "out of place"},
      {"<e:p rdf:resource='a b'/>", "U+0020"},
      {"<e:p xml:lang='en_GB'>a</e:p>", "not a language tag"},
  };
  for (const Case& c : kCases) {
    SCOPED_TRACE(c.properties);
    const Document document =
        RdfXmlDocument(WrapInSubject(std::string(c.properties) + "<e:q>kept</e:q>"));
    EXPECT_ERROR(ReadDataset(document), kInvalidArgument, c.message);
    std::vector<absl::Status> skipped;
    ExpectRdfXmlMeans(
        document, ":s :q 'kept' ." + std::string(c.also_read),
        {.lenient = true, .on_skipped = [&](const absl::Status& s) { skipped.push_back(s); }});
    ASSERT_EQ(skipped.size(), 1);
    EXPECT_ERROR(skipped[0], kInvalidArgument, c.message);
  }
}

TEST(RdfXmlParserTest, LetsAnIdRepeatOnlyWhenLenient) {
  const Document document = RdfXmlDocument(WrapInRdfXml("<e:T rdf:ID='a'/>\n<e:U rdf:ID='a'/>"));
  EXPECT_ERROR(ReadDataset(document), kInvalidArgument, "in.rdf:3:1: rdf:ID=\"a\" is used twice");
  ExpectRdfXmlMeans(document, "<http://e/#a> a :T, :U .", {.lenient = true});
}

TEST(RdfXmlParserTest, NeedsABaseForRelativeIris) {
  Document document = RdfXmlDocument(WrapInSubject("<e:p>a</e:p>"));
  document.base_iri.clear();
  EXPECT_ERROR(ReadDataset(document), kInvalidArgument, "xml:base or --base");
}

TEST(RdfXmlParserTest, RefusesEachCutOffDocument) {
  const std::string whole = WrapInSubject("<e:p rdf:parseType='Literal'><a>é&amp;</a></e:p>");
  for (size_t size = 0; size < whole.size(); ++size) {
    EXPECT_ERROR(ReadDataset(RdfXmlDocument(whole.substr(0, size)), {.lenient = true}),
                 kInvalidArgument, "ends too early");
  }
}

}  // namespace
}  // namespace tercet::test
