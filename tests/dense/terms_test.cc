// The dictionary of a dense file, compared with a std::map.
#include <fmt/core.h>

#include "base/hash.h"
#include "base/status.h"
#include "dense/sample_file.h"
#include "source/inline_id.h"

namespace tercet::dense {
namespace {

using TermsBySequence = std::map<uint64_t, std::string>;
using test::Must;

std::string EncodedIri(std::string_view iri) { return "\1" + std::string(iri); }

std::shared_ptr<const File> FileOfTerms(const TermsBySequence& terms) {
  return Must(File::Open(test::WriteDenseContent({.terms = terms})));
}

TermsBySequence ScanTermsFrom(const File& file, uint64_t first) {
  TermsBySequence found;
  EXPECT_OK(file.terms().Scan(first, [&](uint64_t sequence, rdf::TermView term) {
    EXPECT_TRUE(found.empty() || found.rbegin()->first < sequence);
    found.emplace(sequence, term.encoded());
    return absl::OkStatus();
  }));
  return found;
}

// It also asks for the terms and numbers beside each, and for each number under every tag.
void ExpectHoldsTerms(const File& file, const TermsBySequence& terms) {
  ASSERT_OK(file.Verify());
  ASSERT_EQ(file.catalog().terms, terms.size());
  ASSERT_TRUE(ScanTermsFrom(file, 0) == terms);

  std::map<std::string, TermId> ids_by_term = {{EncodedIri("absent"), {}}};
  std::vector<TermId> ids = {TermId(), TermId(IdTag::kIri, uint64_t{1} << 59)};
  for (const auto& [sequence, term] : terms) {
    ids_by_term[term] = TermId(source::StoredTag(rdf::TermView(term)), sequence);
    ids_by_term.emplace(term + "x", TermId());
    ids_by_term.emplace(term.substr(0, term.size() - 1), TermId());
    for (const IdTag tag : source::kStoredTags) ids.emplace_back(tag, sequence);
    ids.insert(ids.end(), 2, ids_by_term[term]);
    ids.emplace_back(IdTag::kIri, sequence + 1);
    ids.emplace_back(IdTag::kIri, sequence + kSequencesPerBlock);
  }

  std::vector<rdf::TermView> views;
  std::vector<TermId> expected;
  for (const auto& [term, id] : ids_by_term) {
    views.emplace_back(term);
    expected.push_back(id);
  }
  std::vector<TermId> found(views.size());
  ASSERT_OK(file.terms().FindStored(views, found));
  ASSERT_TRUE(found == expected);

  source::TermList decoded;
  ASSERT_OK(file.terms().Decode(ids, decoded));
  for (size_t i = 0; i < ids.size(); ++i) {
    const auto term = terms.find(ids[i].payload());
    const bool known =
        term != terms.end() && source::StoredTag(rdf::TermView(term->second)) == ids[i].tag();
    ASSERT_TRUE(decoded[i].encoded() == (known ? term->second : "")) << ids[i].bits();
  }
}

TEST(DenseTermsTest, MayBeNoneOrOneByte) {
  for (const TermsBySequence& terms :
       {TermsBySequence{}, TermsBySequence{{1, "\x10"}}, TermsBySequence{{70'000, "\x10"}}}) {
    ExpectHoldsTerms(*FileOfTerms(terms), terms);
  }
}

TEST(DenseTermsTest, AreFoundAmongGapsAndEmptyBlocks) {
  std::mt19937 random(1);
  TermsBySequence terms;
  for (uint64_t sequence = 1; terms.size() < 2500; ++sequence) {
    // The first blocks are full.
    if (sequence > 800) sequence += random() % (random() % 100 == 0 ? 20'000 : 3);
    terms[sequence] = fmt::format("{}{}{}", "\1\2\x10\x40\x62"[random() % 5],
                                  std::string(random() % 30, "ab"[random() % 2]), sequence);
  }
  const auto file = FileOfTerms(terms);
  ASSERT_GT(file->terms().heap().blocks(), 2 * kEntriesPerNode);
  ExpectHoldsTerms(*file, terms);
  const uint64_t last = terms.rbegin()->first;
  for (const uint64_t first :
       {uint64_t{255}, uint64_t{256}, uint64_t{257}, last / 2, last, last + 1, ~uint64_t{0}}) {
    EXPECT_TRUE(ScanTermsFrom(*file, first) ==
                TermsBySequence(terms.lower_bound(first), terms.end()))
        << first;
  }
}

TEST(DenseTermsTest, MayBeLongAndShareLongStarts) {
  TermsBySequence terms;
  uint64_t sequence = 250;
  // Offsets take one, two and three bytes. The last terms outgrow the writer's buffer.
  for (const size_t length : {2, 253, 254, 255, 256, 257, 30'000, 600'000}) {
    const std::string start(length, 'a');
    terms[++sequence] = EncodedIri(start + "b");
    terms[++sequence] = EncodedIri(start);
    terms[++sequence] = EncodedIri(start + std::string("\0\xFF", 2));
    sequence += length % 2 == 0 ? kSequencesPerBlock : 0;
  }
  ExpectHoldsTerms(*FileOfTerms(terms), terms);
}

TEST(DenseTermsTest, StoreASharedStartOnceInABlock) {
  TermsBySequence terms;
  for (uint64_t i = 1; i <= 1000; ++i) terms[i] = EncodedIri(fmt::format("{:n>200}", i));
  const auto file = FileOfTerms(terms);
  ExpectHoldsTerms(*file, terms);
  EXPECT_LT(test::RegionOf(*file, Table::kTerms, Region::Part::kBlocks).bytes, 10 * terms.size());
}

TEST(DenseTermsTest, AreToldApartWhenMoreThanABlockOfThemShareAHash) {
  constexpr uint64_t kTerms = kKeysPerBlock + 20;
  TermsBySequence terms;
  std::string term = EncodedIri("12345678");
  for (uint64_t i = 0; terms.size() <= kTerms; ++i) {
    base::StoreUnaligned(i, &term[1]);
    if (LookupHash(base::Hash(term), kTerms) == 5) terms.emplace(terms.size() + 1, term);
  }
  terms.erase(kTerms + 1);
  const auto file = FileOfTerms(terms);
  ExpectHoldsTerms(*file, terms);
  const rdf::TermView absent(term);
  TermId id;
  ASSERT_OK(file->terms().FindStored({&absent, 1}, {&id, 1}));
  EXPECT_TRUE(id.empty());
}

TEST(DenseTermsTest, LeaveEarlierAnswersAlone) {
  const std::string stored = EncodedIri("stored");
  const std::string earlier = EncodedIri("earlier");
  const auto file = FileOfTerms({{1, stored}});
  const rdf::TermView view(stored);
  TermId id(IdTag::kIri, 9);
  ASSERT_OK(file->terms().FindStored({&view, 1}, {&id, 1}));
  EXPECT_EQ(id.payload(), 9);

  id = TermId(IdTag::kIri, 1);
  source::TermList terms;
  terms.Append(rdf::TermView(earlier));
  ASSERT_OK(file->terms().DecodeStored({&id, 1}, terms));
  EXPECT_EQ(terms[0].encoded(), earlier);
}

TEST(DenseTermsTest, AScanEndsAtTheVisitorsError) {
  const auto file = FileOfTerms({{1, EncodedIri("a")}, {2, EncodedIri("b")}});
  int visits = 0;
  const auto refuse = [&](uint64_t, rdf::TermView) { return base::Cancelled("at {}", ++visits); };
  EXPECT_ERROR(file->terms().Scan(0, refuse), kCancelled, "at 1");
  EXPECT_EQ(visits, 1);
  EXPECT_FALSE(file->damaged());
}

}  // namespace
}  // namespace tercet::dense
