// After random inserts and deletes, the maintained closure is the one that follows from scratch.
#include <algorithm>
#include <random>

#include "inference/inference_fixture.h"
#include "reason/groups.h"

namespace tercet::test {
namespace {

// "I", "C", "P" and "V" become a random individual, class, property and value. "R", "L", "M" and
// "N" become nodes that the axiom has to itself.
constexpr const char* kFacts[] = {"I a C", "I a C", "I P I", "I P I", "I P I", "I P V"};
constexpr const char* kAxioms[] = {
    "C rdfs:subClassOf C",
    "C rdfs:subClassOf C",
    "P rdfs:subPropertyOf P",
    "P rdfs:domain C",
    "P rdfs:range C",
    "C a owl:Class",
    "P a owl:ObjectProperty",
    "C owl:equivalentClass C",
    "P owl:equivalentProperty P",
    "P owl:inverseOf P",
    "P rdfs:subPropertyOf R R owl:inverseOf P",
    "P a owl:TransitiveProperty",
    "P a owl:SymmetricProperty",
    "P a owl:FunctionalProperty",
    "P a owl:InverseFunctionalProperty",
    "I owl:sameAs I",
    "I owl:sameAs I",
    "C owl:sameAs C",
    "P owl:sameAs P",
    "C owl:sameAs owl:Thing",
    "P rdfs:subPropertyOf rdfs:subClassOf",
    "P rdfs:subPropertyOf owl:sameAs",
    "C owl:equivalentClass R R owl:onProperty P R owl:someValuesFrom C",
    "C owl:equivalentClass R R owl:onProperty P R owl:someValuesFrom owl:Thing",
    "C rdfs:subClassOf R R owl:onProperty P R owl:allValuesFrom C",
    "C owl:equivalentClass R R owl:onProperty P R owl:hasValue I",
    "C rdfs:subClassOf R R owl:onProperty P R owl:maxCardinality 1",
    "C rdfs:subClassOf R R owl:onProperty P R owl:maxQualifiedCardinality 1 R owl:onClass C",
    "C owl:intersectionOf L L rdf:first C L rdf:rest M M rdf:first C M rdf:rest rdf:nil",
    "C owl:unionOf L L rdf:first C L rdf:rest M M rdf:first C M rdf:rest rdf:nil",
    "C owl:oneOf L L rdf:first I L rdf:rest M M rdf:first I M rdf:rest rdf:nil",
    "C owl:hasKey L L rdf:first P L rdf:rest rdf:nil",
    "C owl:hasKey L L rdf:first P L rdf:rest M M rdf:first P M rdf:rest rdf:nil",
    "P owl:propertyChainAxiom L L rdf:first P L rdf:rest M M rdf:first P M rdf:rest rdf:nil",
    ("P owl:propertyChainAxiom L L rdf:first P L rdf:rest M M rdf:first P M rdf:rest N "
     "N rdf:first P N rdf:rest rdf:nil L rdf:rest N"),
};

class ModelRun {
 public:
  ModelRun(uint64_t seed, InferenceProfile profile)
      : random_(seed),
        settings_{profile, seed % 3 == 0},
        path_(dir_.path() / (seed % 4 == 1 ? "store.tercet" : "store")),
        store_(Must(Store::Open(path_, SmallestBudget()))) {
    reason::largest_plain_group = seed % 2 == 0 ? 2 : usual_group_;
    Must(store_.Reason({.settings = settings_}));
    axioms_ = StatementsOf(store_.Read());
  }
  ModelRun(const ModelRun&) = delete;
  ModelRun& operator=(const ModelRun&) = delete;
  ~ModelRun() { reason::largest_plain_group = usual_group_; }

  void Step() {
    std::vector<Statement> added;
    std::vector<Statement> removed;
    for (uint64_t count = random_() % 4; count > 0; --count) Invent(added);
    // One that was removed may make an axiom whole again.
    std::ranges::sample(dropped_, std::back_inserter(added), random_() % 4 == 0 ? 1 : 0, random_);
    std::ranges::sample(asserted_, std::back_inserter(removed),
                        static_cast<ptrdiff_t>(random_() % (1 + (asserted_.size() / 6))), random_);
    if (random_() % 8 == 0) {
      // Asserting what is inferred takes it out of `derived`.
      std::ranges::sample(StatementsOf(store_.Read()), std::back_inserter(added), 1, random_);
      std::erase_if(added, [&](const Statement& triple) { return axioms_.contains(triple); });
    }
    for (const Statement& triple : removed) asserted_.erase(triple);
    asserted_.insert(added.begin(), added.end());
    dropped_.insert(removed.begin(), removed.end());
    Transaction transaction = Must(store_.Begin({.sync = false}));
    ASSERT_OK(transaction.Erase(removed));
    ASSERT_OK(transaction.Insert(added));
    ASSERT_OK(transaction.Commit());
    // It infers from scratch, and compares.
    ExpectSound(store_);
  }

  void CompareWithNaiveClosure() {
    StatementSet premises = axioms_;
    StatementSet in_named_graphs;
    for (Statement triple : asserted_) {
      const bool is_named = !std::exchange(triple.graph, Term()).empty();
      if (!is_named || settings_.all_graphs) premises.insert(triple);
      if (is_named && settings_.all_graphs && !asserted_.contains(triple))
        in_named_graphs.insert(triple);
    }
    StatementSet expected = NaiveClosure(premises, settings_.profile);
    std::erase_if(expected,
                  [&](const Statement& triple) { return in_named_graphs.contains(triple); });
    const Snapshot snapshot = store_.Read();
    const std::vector<Statement> seen = Must(snapshot.Collect({.graph = Term()}));
    const StatementSet distinct(seen.begin(), seen.end());
    std::vector<Statement> wrong;
    std::ranges::set_symmetric_difference(distinct, expected, std::back_inserter(wrong));
    ASSERT_THAT(wrong, testing::IsEmpty())
        << seen.size() << " seen and " << expected.size() << " expected from "
        << testing::PrintToString(std::vector(asserted_.begin(), asserted_.end()));
    ASSERT_EQ(seen.size(), expected.size());
    EXPECT_EQ(StatementsOf(snapshot.Asserted()), asserted_);
    for (unsigned given = 0; given < 8; ++given) {
      ComparePattern(snapshot, seen, seen[random_() % seen.size()], given);
      ExpectProof(snapshot, seen[random_() % seen.size()]);
    }
    // This one leaps from each predicate to the next.
    std::set<Term> predicates;
    for (const Statement& triple : seen) predicates.insert(triple.predicate);
    EXPECT_EQ(Must(Must(snapshot.Query("SELECT DISTINCT ?p { ?s ?p ?o }")).Discard()),
              predicates.size());
  }

 private:
  static void ComparePattern(const Snapshot& snapshot, std::vector<Statement> matches,
                             const Statement& like, unsigned given) {
    Pattern pattern = {.graph = Term()};
    if ((given & 1) != 0) pattern.subject = like.subject;
    if ((given & 2) != 0) pattern.predicate = like.predicate;
    if ((given & 4) != 0) pattern.object = like.object;
    std::erase_if(matches, [&](const Statement& triple) {
      return pattern.subject.value_or(triple.subject) != triple.subject ||
             pattern.predicate.value_or(triple.predicate) != triple.predicate ||
             pattern.object.value_or(triple.object) != triple.object;
    });
    EXPECT_EQ(StatementsOf(snapshot, pattern), StatementSet(matches.begin(), matches.end()));
    EXPECT_EQ(Must(snapshot.Count(pattern)), matches.size());
    EXPECT_TRUE(Must(snapshot.Contains(like)));
  }

  void Invent(std::vector<Statement>& triples) {
    std::istringstream words(random_() % 2 == 0 ? kFacts[random_() % std::size(kFacts)]
                                                : kAxioms[random_() % std::size(kAxioms)]);
    std::string text;
    ++inventions_;
    for (std::string word; words >> word; text += word + ' ') {
      if (word == "I" || word == "C") {
        word = fmt::format(":{}{}", word, random_() % 5);
      } else if (word == "P") {
        word = fmt::format(":p{}", random_() % 3);
      } else if (word == "V") {
        word = std::to_string(5 + (random_() % 3));
      } else if (word == "R" || word == "L" || word == "M" || word == "N") {
        word = fmt::format("_:{}{}", word, inventions_);
      }
    }
    for (Statement& triple : Words(text)) {
      if (random_() % (settings_.all_graphs ? 2 : 12) == 0) triple.graph = Ex("g", random_() % 2);
      triples.push_back(triple);
    }
  }

  const uint64_t usual_group_ = reason::largest_plain_group;
  std::mt19937_64 random_;
  const InferenceSettings settings_;
  const TempDir dir_;
  const std::filesystem::path path_;
  Store store_;
  StatementSet axioms_;
  StatementSet asserted_;
  StatementSet dropped_;
  uint64_t inventions_ = 0;
};

void RunModel(InferenceProfile profile, uint64_t usual_seeds) {
  const auto setting = [](const char* name, uint64_t otherwise) -> uint64_t {
    const char* text = std::getenv(name);
    return text == nullptr ? otherwise : std::stoull(text);
  };
  const uint64_t first = setting("TERCET_TEST_FIRST_SEED", 1);
  for (uint64_t seed = first; seed < first + setting("TERCET_TEST_SEEDS", usual_seeds); ++seed) {
    ModelRun run(seed, profile);
    for (int step = 1; step <= 60; ++step) {
      SCOPED_TRACE(fmt::format("seed {}, step {}", seed, step));
      run.Step();
      if (step % 10 == 0) run.CompareWithNaiveClosure();
      if (testing::Test::HasFailure()) return;
    }
  }
}

TEST(InferenceModelTest, Owl2Rl) { RunModel(InferenceProfile::kOwl2Rl, 24); }

TEST(InferenceModelTest, Rdfs) { RunModel(InferenceProfile::kRdfs, 6); }

}  // namespace
}  // namespace tercet::test
