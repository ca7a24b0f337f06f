// What the tests of inference share.
#pragma once

#include <sstream>

#include "inference/naive_closure.h"

namespace tercet::test {

// Three words to a triple.
inline std::vector<Statement> Words(const std::string& text) {
  std::vector<Statement> triples;
  std::istringstream words(text);
  for (std::string s, p, o; words >> s >> p >> o;) triples.push_back({Word(s), Word(p), Word(o)});
  return triples;
}

// Each step is asserted, or has a rule and earlier steps, and the last is the goal.
inline void ExpectProof(const Snapshot& snapshot, const Statement& goal) {
  const std::vector<ProofStep> steps = Must(snapshot.Why(goal));
  for (size_t i = 0; i < steps.size(); ++i) {
    EXPECT_THAT(steps[i].premises, testing::Each(testing::Lt(i)));
    if (steps[i].rule.empty()) {
      EXPECT_TRUE(Must(snapshot.Asserted().Contains(steps[i].triple))) << steps[i].triple;
    }
  }
  Statement last = steps.back().triple;
  last.graph = Term();
  EXPECT_EQ(last, goal);
}

class InferenceTest : public StoreFixture {
 protected:
  ReasonReport Reason(InferenceProfile profile = InferenceProfile::kOwl2Rl, bool all = false) {
    return Must(store().Reason({.settings = {profile, all}}));
  }
  CommitInfo Add(const std::string& words, const WriteOptions& options = {}) {
    return Must(store().Insert(Words(words), options));
  }
  CommitInfo LoadTriG(const std::string& text) {
    return Must(store().Load(TriG("PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> "
                                  "PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> "
                                  "PREFIX owl: <http://www.w3.org/2002/07/owl#> "
                                  "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> " +
                                  text)))
        .commit;
  }
  bool Sees(const std::string& words) { return Must(store().Read().Contains(Words(words)[0])); }
  uint64_t Rows(const std::string& pattern) {
    return Must(Must(store().Read().Query("PREFIX : <http://e/> PREFIX owl: "
                                          "<http://www.w3.org/2002/07/owl#> SELECT * { " +
                                          pattern + " }"))
                    .Discard());
  }
};

}  // namespace tercet::test
