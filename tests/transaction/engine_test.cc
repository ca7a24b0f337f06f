#include "transaction/engine.h"

#include "support/key_model.h"
#include "transaction/draft.h"

namespace tercet::transaction {
namespace {

TEST(EngineTest, StoredKeysAgreeWithASet) {
  constexpr uint32_t kIds = 12;
  const test::TempDir dir;
  const auto engine = test::Must(Engine::Open(dir.path(), {}));
  std::mt19937 random(1);
  test::EntrySet model;
  for (int round = 0; round < 3; ++round) {
    Draft draft(test::Must(Turn::Begin(*engine, {.sync = false})));
    for (uint32_t i = 1; i <= kIds; ++i) {
      const Term term = Term::Iri("e:" + std::to_string(i));
      const rdf::TermView view = term;
      TermId id;
      ASSERT_OK(draft.Encode({&view, 1}, {&id, 1}));
      ASSERT_EQ(id.payload(), i);
    }
    for (const IdStatement& entry : test::RandomEntries(random, 2000, kIds)) {
      if (entry.subject.empty()) continue;
      if (model.erase(entry) > 0) {
        ASSERT_OK(draft.Erase({&entry, 1}));
        continue;
      }
      ASSERT_OK(draft.Insert({&entry, 1}));
      model.insert(entry);
      if (!entry.graph.empty()) model.insert(source::GraphEntry(entry.graph));
    }
    test::ExpectKeysAre(*test::Must(draft.Read()).keys, model, kIds, random);
    ASSERT_OK(draft.Commit());
    test::ExpectKeysAre(*engine->Latest()->source.keys, model, kIds, random);
  }
}

}  // namespace
}  // namespace tercet::transaction
