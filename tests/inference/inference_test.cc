// Where inferences show, and how they follow every kind of write.
#include "inference/inference_fixture.h"

namespace tercet::test {
namespace {

std::string Dumped(const Snapshot& snapshot, const DumpOptions& options = {}) {
  std::string text;
  EXPECT_OK(snapshot.Dump(options, WriteTo(text)));
  return text;
}

TEST_F(InferenceTest, InferredTriplesStayApart) {
  Add(":Dog rdfs:subClassOf :Animal :rex a :Dog");
  std::optional<Snapshot> before = store().Read();
  const std::string asserted = Dumped(*before);
  EXPECT_EQ(Rows("?x a :Animal"), 0);
  const ReasonReport report = Reason(InferenceProfile::kRdfs);
  EXPECT_EQ(Rows("?x a :Animal"), 1);
  EXPECT_FALSE(
      Must(Must(store().Read().Asserted().Query("ASK { ?x a <http://e/Animal> }")).Boolean()));
  EXPECT_TRUE(Must(Must(store().Read().Query("ASK { ?x a <http://e/Animal> }")).Boolean()));
  EXPECT_EQ(Must(before->Count()), 2);
  before.reset();
  EXPECT_EQ(Dumped(store().Read()), asserted);
  EXPECT_EQ(std::ranges::count(Dumped(store().Read(), {.inferred = true}), '\n'),
            2 + report.derived_statements);
  EXPECT_EQ(Must(store().Read().Degree({Ex("rex")})), 3);
  EXPECT_EQ(Must(store().Read().Asserted().Degree({Ex("rex")})), 1);

  Reopen();
  EXPECT_EQ(Info().head, 1);
  EXPECT_EQ(Info().statements, 2);
  EXPECT_EQ(Info().derived_statements, report.derived_statements);
  EXPECT_EQ(Info().inference.profile, InferenceProfile::kRdfs);
  EXPECT_EQ(Reason(InferenceProfile::kNone).derived_statements, 0);
  EXPECT_EQ(Must(store().Read().Count()), 2);
  EXPECT_ERROR(store().Read().Contradictions(), kFailedPrecondition, "inference is off");
  ExpectSound(store());
}

TEST_F(InferenceTest, OnlyTheHeadOfMainHasThem) {
  Add(":Dog rdfs:subClassOf :Animal :rex a :Dog");
  Reason();
  Must(store().CreateBranch("side"));
  EXPECT_TRUE(Must(store().Read({.branch = "side"})).includes_inferred());
  Add(":fido a :Dog", {.branch = "side"});
  EXPECT_FALSE(Sees(":fido a :Animal"));
  const Snapshot side = Must(store().Read({.branch = "side"}));
  EXPECT_FALSE(side.includes_inferred());
  EXPECT_EQ(Must(side.Count()), 3);
  EXPECT_ERROR(side.Why(Words(":rex a :Dog")[0]), kFailedPrecondition, "only the head of main");

  const CommitInfo merge = Must(store().Merge("side"));
  EXPECT_TRUE(Sees(":fido a :Animal"));
  EXPECT_FALSE(Must(store().Info({.at = "1"})).includes_inferred);
  EXPECT_EQ(Must(Must(store().Read({.at = "1"})).Count()), 2);
  Must(store().Revert(std::to_string(merge.number)));
  EXPECT_FALSE(Sees(":fido a :Animal"));
  Must(store().Patch(
      Document::Text("D <http://e/Dog> <http://www.w3.org/2000/01/rdf-schema#subClassOf> "
                     "<http://e/Animal> .",
                     Format::kNQuads)));
  EXPECT_FALSE(Sees(":rex a :Animal"));
  ExpectSound(store());
}

TEST_F(InferenceTest, AnUpdateMatchesInferencesOnlyWhenAsked) {
  Add(":Dog rdfs:subClassOf :Animal :rex a :Dog");
  Reason();
  const std::string update =
      "PREFIX : <http://e/> INSERT DATA { :fido a :Dog } ; DELETE DATA { :rex a :Dog } ; "
      "INSERT { ?x :is :fed } WHERE { ?x a :Animal }";
  Transaction transaction = Must(store().Begin());
  EXPECT_EQ(Must(transaction.Update(update)).added, 1);
  ASSERT_OK(transaction.Insert(Words(":lassie a :Dog")));
  EXPECT_EQ(Must(transaction.Update(update, {.inferred = true})).added, 2);
  EXPECT_FALSE(Must(transaction.Read()).includes_inferred());
  transaction.Rollback();
  Must(store().CreateBranch("side"));
  EXPECT_ERROR(store().Update(update, {.inferred = true}, {.branch = "side"}), kFailedPrecondition,
               "only main");
  ASSERT_OK(store().Update(update, {.inferred = true}));
  EXPECT_TRUE(Sees(":fido :is :fed"));
  EXPECT_FALSE(Sees(":rex :is :fed"));
  EXPECT_EQ(Must(store().Update("COPY DEFAULT TO <http://e/g>", {.inferred = true})).added, 3);
  EXPECT_EQ(Must(store().Erase(Words(":fido a :Animal"))).removed, 0);
  EXPECT_TRUE(Sees(":fido a :Animal"));
}

TEST_F(InferenceTest, NamedGraphsCountOnlyWhenAsked) {
  Reason();
  LoadTriG(":g { :Dog rdfs:subClassOf :Animal } :h { :rex a :Dog }");
  EXPECT_FALSE(Sees(":rex a :Animal"));
  Reason(InferenceProfile::kOwl2Rl, /*all=*/true);
  LoadTriG(":i { :fido a :Dog } :j { }");
  EXPECT_EQ(Rows("?x a :Animal"), 2);
  EXPECT_EQ(Must(store().Read().Why(Words(":rex a :Animal")[0]))[0].triple.graph, Ex("g"));
  ExpectSound(store());
}

TEST_F(InferenceTest, LargeChangesAndUpkeepKeepThemRight) {
  for (const char* name : {"folder", "file.tercet"}) {
    SCOPED_TRACE(name);
    const TempDir dir;
    Store store = Must(Store::Open(dir.path() / name, SmallestBudget()));
    Must(store.Reason({.settings = {InferenceProfile::kOwl2Rl}}));
    std::string text = "<http://e/p> <http://www.w3.org/2002/07/owl#inverseOf> <http://e/q> .\n";
    for (int i = 0; i < 15'000; ++i) text += fmt::format(":s{} :p :o{} .\n", i, i / 3);
    Must(store.Load(TriG(text)));
    EXPECT_EQ(Must(store.Read().Count({.predicate = Ex("q")})), 15'000);
    // A small change with large effects, and then its undoing.
    Must(store.Insert(Words(":q rdfs:subPropertyOf :r")));
    EXPECT_EQ(Must(store.Read().Count({.predicate = Ex("r")})), 15'000);
    Must(store.Erase(Words(":p owl:inverseOf :q")));
    EXPECT_EQ(Must(store.Read().Count({.predicate = Ex("r")})), 0);
    // No triple has the term owl:SymmetricProperty, and it must outlive this.
    Must(store.Compact({.keep = 1}));
    Must(store.Insert(Words(":p a owl:SymmetricProperty")));
    EXPECT_EQ(Must(store.Read().Count({.predicate = Ex("p")})), 30'000);
    ExpectSound(store);
  }
}

TEST_F(InferenceTest, AStopLeavesTheStoreAsItWas) {
  Add(":Dog rdfs:subClassOf :Animal :rex a :Dog");
  const std::stop_source stop;
  EXPECT_ERROR(store().Reason({.settings = {InferenceProfile::kRdfs},
                               .on_progress = [&](uint64_t) { stop.request_stop(); },
                               .stop = stop.get_token()}),
               kCancelled, "cancelled");
  EXPECT_FALSE(store().Read().includes_inferred());
  ExpectSound(store());
}

TEST_F(InferenceTest, WhyGivesEachStep) {
  LoadTriG(":Pet owl:unionOf (:Cat :Dog) . :walks rdfs:range :Dog . :ann :walks :rex .");
  Reason();
  const std::vector<ProofStep> steps = Must(store().Read().Why(Words(":rex a :Dog")[0]));
  ASSERT_EQ(steps.size(), 3);
  EXPECT_EQ(steps[2].rule, "prp-rng");
  EXPECT_EQ(std::vector({steps[0].triple, steps[1].triple}),
            Words(":walks rdfs:range :Dog :ann :walks :rex"));
  EXPECT_THAT(steps[2].premises, testing::ElementsAre(0, 1));
  ExpectProof(store().Read(), Words(":rex a :Pet")[0]);
  EXPECT_EQ(Must(store().Read().Why(Words(":ann :walks :rex")[0])).size(), 1);
  EXPECT_ERROR(store().Read().Why(Words(":rex a :Cat")[0]), kNotFound, "does not follow");
  EXPECT_ERROR(store().Read().Why(Words(":rex a :Unknown")[0]), kNotFound, "does not follow");
}

TEST_F(InferenceTest, LongChainsAndListsHaveProofs) {
  std::string text = ":before a owl:TransitiveProperty . :Day owl:oneOf (";
  for (int i = 0; i < 500; ++i) text += fmt::format(" :d{}", i);
  text += ") . ";
  for (int i = 0; i < 100; ++i) text += fmt::format(":d{} :before :d{} . ", i, i + 1);
  LoadTriG(text);
  Reason();
  EXPECT_EQ(Rows("?x a :Day"), 500);
  EXPECT_EQ(Rows("?x :before ?y"), 101 * 100 / 2);
  ExpectProof(store().Read(), Words(":d499 a :Day")[0]);
  ExpectProof(store().Read(), Words(":d0 :before :d100")[0]);
}

TEST_F(InferenceTest, AKeyIsLookedUpByItsMostTellingProperty) {
  std::string text = ":C owl:hasKey (:country :id) . :twin a :C ; :country :nl ; :id 7 . ";
  // By the first property, this would be 3.6 billion pairs.
  for (int i = 0; i < 60'000; ++i) text += fmt::format(":x{0} a :C ; :country :nl ; :id {0} . ", i);
  LoadTriG(text);
  Reason();
  EXPECT_EQ(Rows(":twin owl:sameAs ?x"), 2);
}

TEST_F(InferenceTest, AVeryLargeGroupOfEqualTermsIsNotWrittenOut) {
  constexpr uint64_t kMembers = 20'000;
  std::string text = ":mail a owl:InverseFunctionalProperty . :other :knows :m7 . ";
  // Half are a chain, and the rest share a value with its end.
  for (uint64_t i = 0; i < kMembers; ++i) {
    text += fmt::format(":m{0} :number {0} . ", i);
    text += i < kMembers / 2 ? fmt::format(":m{} owl:sameAs :m{} . ", i, i + 1)
                             : fmt::format(":m{} :mail '' . ", i);
  }
  LoadTriG(text);
  EXPECT_GT(Reason().derived_statements, (2 * kMembers * kMembers) - (2 * kMembers));
  EXPECT_EQ(Rows(":m3 owl:sameAs ?x"), kMembers);
  EXPECT_EQ(Rows("?x :number 19999 . :other :knows ?x"), kMembers);
  EXPECT_EQ(Must(store().Read().Count({.predicate = Ex("number")})), kMembers * kMembers);
  ExpectProof(store().Read(), Words(":m1 :number 19999")[0]);
  Add(":m5 a :Dog :Dog rdfs:subClassOf :Animal");
  EXPECT_EQ(Rows("?x a :Animal"), kMembers);
  Must(store().Erase(Words(":m99 owl:sameAs :m100")));
  EXPECT_EQ(Rows("?x a :Animal"), 100);
  ExpectSound(store());
  EXPECT_LT(Info().disk_bytes, 40 << 20);
}

}  // namespace
}  // namespace tercet::test
