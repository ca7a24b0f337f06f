// A .tercet file that is well formed, but whose terms and keys are not. Reading it may give errors
// or nonsense, and must end.
#include <fcntl.h>

#include <random>

#include "dense/writer.h"
#include "source/inline_id.h"
#include "store/fixture.h"

namespace tercet::test {
namespace {

// Unknown codes, qualifiers that overrun, and text that is no UTF-8.
std::string NonsenseTerm(std::mt19937_64& random) {
  constexpr std::string_view kCodes = "\1\1\1\2\x10\x11\x13\x14\x18\x40\x42\x43\x60\x62";
  constexpr std::string_view kBytes = "\1\2\x7F\x80\xC3\xE2\xF0\xFF<\"\\/:#-.019ae";
  std::string term(
      1, random() % 8 == 0 ? static_cast<char>(random()) : kCodes[random() % kCodes.size()]);
  for (size_t left = random() % 7; left > 0; --left) term += kBytes[random() % kBytes.size()];
  return term;
}

// The orders disagree. Unless the file is `mild`, they are not sorted and have IDs of no term.
void WriteNonsenseFile(const std::filesystem::path& path, bool mild, std::mt19937_64& random) {
  constexpr uint64_t kTerms = 12;
  const std::unique_ptr<dense::Writer> writer =
      Must(dense::Writer::Create(std::make_shared<base::Scratch>(base::kMiB, path.parent_path())));
  const std::unique_ptr<dense::TermWriter> terms = writer->NewTermPart();
  std::vector<TermId> ids;
  for (uint64_t sequence = 1; sequence <= kTerms; ++sequence) {
    const std::string term = sequence == 1 ? "\1e:p" : NonsenseTerm(random);
    ASSERT_OK(terms->Add(sequence, rdf::TermView(term)));
    ids.emplace_back(source::StoredTag(rdf::TermView(term)), sequence);
  }
  writer->Add(*terms, kTerms + 1);
  ids.insert(ids.end(), {TermId(IdTag::kInteger, random()), TermId(IdTag::kDecimal, random())});
  for (uint8_t tag = 0; tag < 16 && !mild; ++tag) {
    ids.emplace_back(static_cast<IdTag>(tag), random() % 2 == 0 ? random() % 20 : random());
  }
  if (!mild) ids.insert(ids.end(), {TermId(), source::kGreatestId});

  for (const IndexOrder order : source::kAllOrders) {
    const size_t width = source::LayoutOf(order).width;
    std::vector<source::Key> keys(width == 3 ? 300 : 10);
    for (source::Key& key : keys) {
      for (size_t column = 0; column < width; ++column) key[column] = ids[random() % ids.size()];
    }
    if (mild || random() % 2 == 0) std::sort(keys.begin(), keys.end());
    const std::unique_ptr<dense::KeyPartWriter> part = writer->NewKeyPart(order);
    for (const source::Key& key : keys) part->Add(key);
    writer->Add(order, *part);
  }
  ASSERT_OK(writer->WriteTo(Must(base::File::Open(path, O_WRONLY | O_CREAT)),
                            {.commit = 1, .parents = {0}}));
}

TEST(NonsenseFileTest, IsReadWithoutACrashAndFailsTheCheck) {
  constexpr std::string_view kQueries[] = {
      "SELECT * { ?s ?p ?o } ORDER BY ?o ?s",
      "SELECT * { GRAPH ?g { ?s ?p ?o } }",
      "SELECT DISTINCT ?s ?x { ?s <e:p> ?o . ?o <e:p> ?x OPTIONAL { ?x ?q ?s } }",
      "SELECT * { ?s <e:p>+ ?o }",
      "SELECT ?p (SUM(?o) AS ?a) (MAX(?o) AS ?b) (GROUP_CONCAT(?o) AS ?c) { ?s ?p ?o } GROUP BY ?p",
      ("SELECT (UCASE(STR(?o)) AS ?a) (SUBSTR(?o, 2) AS ?b) (DATATYPE(?o) AS ?c) (LANG(?o) AS ?d) "
       "(YEAR(?o) AS ?e) (?o + 1 AS ?f) (?o < ?s AS ?g) (REPLACE(STR(?o), '.?', 'x') AS ?h) "
       "(ENCODE_FOR_URI(?o) AS ?i) (IRI(?o) AS ?j) (!?o AS ?k) { ?s <e:p> ?o }")};
  size_t written = 0;
  for (int seed = 0; seed < 20; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const TempDir dir;
    WriteNonsenseFile(dir.path() / "nonsense.tercet", /*mild=*/seed % 2 == 0, random);
    const Store store =
        Must(Store::Open(dir.path() / "nonsense.tercet", SmallestBudget(OpenMode::kReadOnly)));
    std::string text;
    for (const Format format : {Format::kNQuads, Format::kTurtle, Format::kTriG, Format::kRdfXml}) {
      const std::optional<Term> graph = format == Format::kNQuads || format == Format::kTriG
                                            ? std::nullopt
                                            : std::optional(Term());
      store.Read().Dump({{format}, graph}, WriteTo(text)).IgnoreError();
    }
    for (const std::string_view query : kQueries) {
      for (const ResultFormat format : {ResultFormat::kJson, ResultFormat::kXml, ResultFormat::kTsv,
                                        ResultFormat::kCsvExcel, ResultFormat::kTable}) {
        absl::StatusOr<Results> results = store.Read().Query(query);
        written += results.ok() && results->Write(format, WriteTo(text)).ok() ? 1 : 0;
      }
    }
    EXPECT_THAT(Must(store.Check()).problems, testing::Not(testing::IsEmpty()));
  }
  EXPECT_GT(written, 100);
}

}  // namespace
}  // namespace tercet::test
