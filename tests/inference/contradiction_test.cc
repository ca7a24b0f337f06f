// Each rule that concludes "false", and the rules about datatypes.
#include "inference/inference_fixture.h"

namespace tercet::test {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

std::set<std::string> RulesOf(const std::vector<Contradiction>& contradictions) {
  std::set<std::string> rules;
  for (const Contradiction& contradiction : contradictions) rules.insert(contradiction.rule);
  return rules;
}

TEST_F(InferenceTest, FindsEachKindOfContradictionOnceItsLastTripleComes) {
  struct Case {
    std::string rule, harmless, last;
  };
  const std::string on_p = ":x a :R . :R owl:onProperty :p ; ";
  const Case cases[] = {
      {"eq-diff1", ":x owl:differentFrom :y", ":y owl:sameAs :x"},
      {"eq-diff2", "[] a owl:AllDifferent ; owl:members (:x :y :z)", ":z owl:sameAs :x"},
      {"eq-diff3", "[] a owl:AllDifferent ; owl:distinctMembers (:x :y :z)", ":y owl:sameAs :z"},
      {"prp-irp", ":p a owl:IrreflexiveProperty . :x :p :y", ":x :p :x"},
      {"prp-asyp", ":p a owl:AsymmetricProperty . :x :p :y", ":y :p :x"},
      {"prp-pdw", ":p owl:propertyDisjointWith :q . :x :p :y . :y :q :x", ":x :q :y"},
      {"prp-adp", "[] a owl:AllDisjointProperties ; owl:members (:p :q :r) . :x :p :y", ":x :r :y"},
      {"prp-npa1",
       "[] owl:sourceIndividual :x ; owl:assertionProperty :p ; owl:targetIndividual :y",
       ":x :p :y"},
      {"prp-npa2", "[] owl:sourceIndividual :x ; owl:assertionProperty :p ; owl:targetValue 1",
       ":x :p 1"},
      {"cls-nothing2", ":C rdfs:subClassOf owl:Nothing", ":x a :C"},
      {"cls-com", ":C owl:complementOf :D . :x a :C", ":x a :D"},
      {"cls-maxc1", on_p + "owl:maxCardinality '0'^^xsd:nonNegativeInteger", ":x :p :y"},
      {"cls-maxqc1", on_p + "owl:maxQualifiedCardinality 0 ; owl:onClass :C . :x :p :y", ":y a :C"},
      {"cls-maxqc2", on_p + "owl:maxQualifiedCardinality 00 ; owl:onClass owl:Thing", ":x :p :y"},
      {"cax-dw", ":C owl:disjointWith :D . :D owl:disjointWith :C . :x a :C", ":x a :D"},
      {"cax-adc", "[] a owl:AllDisjointClasses ; owl:members (:C :D :E) . :x a :E", ":x a :C"},
      {"dt-diff", ":p a owl:FunctionalProperty . :x :p 1, 1.0, '01'^^xsd:byte . :y :p 2",
       ":y :p 3"},
      {"dt-not-type", ":p rdfs:range xsd:unsignedByte . :x :p 255, 7.0", ":x :p 256"},
      {"dt-not-type", ":x :p '2024-02-29'^^xsd:date, '01'^^xsd:int",
       ":x :p '2023-02-29'^^xsd:date"},
      {"dt-not-type", ":p rdfs:range xsd:string . :x :p 'a', 'b'^^:own", ":x :p 'a'@en"},
  };
  std::vector<std::string> warnings;
  OpenOptions options = SmallestBudget();
  options.on_warning = [&](const absl::Status& status) { warnings.emplace_back(status.message()); };
  Reopen(options);
  Reason();
  for (const Case& c : cases) {
    SCOPED_TRACE(c.rule);
    ASSERT_OK(store().Update("CLEAR ALL"));
    warnings.clear();
    LoadTriG(c.harmless + " .");
    EXPECT_THAT(Must(store().Read().Contradictions()), IsEmpty());
    EXPECT_THAT(warnings, IsEmpty());
    LoadTriG(c.last + " .");
    EXPECT_THAT(warnings, ElementsAre(testing::HasSubstr("(" + c.rule + "): ")));
    EXPECT_THAT(RulesOf(Must(store().Read().Contradictions())), ElementsAre(c.rule));
    EXPECT_THAT(RulesOf(Reason().contradictions), ElementsAre(c.rule));
  }
}

TEST_F(InferenceTest, AContradictionHasItsTriples) {
  Add(":Cat owl:disjointWith :Dog :Puppy rdfs:subClassOf :Dog");
  for (int i = 0; i < 5; ++i) Add(fmt::format(":x{0} a :Cat :x{0} a :Puppy", i));
  const std::vector<Contradiction> all = Reason().contradictions;
  ASSERT_EQ(all.size(), 5);
  EXPECT_EQ(all[0].triples, Words(":Cat owl:disjointWith :Dog :x0 a :Cat :x0 a :Dog"));
  EXPECT_EQ(Must(store().Read().Contradictions({.limit = 2})).size(), 2);
  EXPECT_THAT(Reason(InferenceProfile::kRdfs).contradictions, IsEmpty());

  ASSERT_OK(store().Update("CLEAR ALL"));
  Add(":x owl:differentFrom :y :x owl:sameAs :y");
  EXPECT_EQ(Reason().contradictions.at(0).triples,
            Words(":x owl:differentFrom :y :x owl:sameAs :y"));
}

TEST_F(InferenceTest, AContradictionInALargeGroupNamesItsMembers) {
  std::string text =
      ":m3 owl:differentFrom :m20 . :p a owl:FunctionalProperty . :x :p 'z'^^:own . ";
  for (int i = 0; i < 40; ++i)
    text += fmt::format(":m{0} owl:sameAs :m{1} . :x :p 'v{0}' . ", i, i + 1);
  LoadTriG(text);
  const std::vector<Contradiction> found = Reason().contradictions;
  ASSERT_EQ(found.size(), 2);
  EXPECT_EQ(found[0].triples, Words(":m3 owl:differentFrom :m20 :m3 owl:sameAs :m20"));
  EXPECT_THAT(found[1].triples,
              ElementsAre(Statement{Term::Literal("v0"), Word("owl:sameAs"), Term::Literal("v1")}));
}

TEST_F(InferenceTest, ALargeCommitWarnsOnlyOfItsOwnContradictions) {
  std::vector<std::string> warnings;
  OpenOptions options = SmallestBudget();
  options.on_warning = [&](const absl::Status& status) { warnings.emplace_back(status.message()); };
  Reopen(options);
  Add(":Cat owl:disjointWith :Dog :old a :Cat :old a :Dog");
  Reason();
  std::string text = ":new a :Cat, :Dog . ";
  for (int i = 0; i < 1'500; ++i) text += fmt::format(":x{} a :Cat . ", i);
  LoadTriG(text);
  EXPECT_THAT(warnings, ElementsAre(testing::HasSubstr("<http://e/new>")));
}

TEST_F(InferenceTest, ALiteralsValueMeetsARestriction) {
  Reason();
  LoadTriG(
      ":Counted owl:onProperty :n ; owl:someValuesFrom xsd:positiveInteger . "
      ":a :n '7'^^xsd:short . :b :n 0 . :c :n '7' . :d :n 2.0 . :e :n 2.5 .");
  EXPECT_EQ(Must(store().Read().Collect({.object = Ex("Counted"), .graph = Term()})),
            Words(":Counted owl:sameAs :Counted :a a :Counted :d a :Counted"));
}

}  // namespace
}  // namespace tercet::test
