// Check finds each kind of damage to the history.
#include "store/check.h"

#include "compaction/forgotten.h"
#include "history/change_store.h"
#include "store/fixture.h"
#include "transaction/turn.h"

namespace tercet::test {
namespace {

using history::CommitRecord;
using history::Side;

class HistoryCheckTest : public StoreFixture {
 protected:
  // Main is 1, 2 and 3. The branch has 4 and 5, from 2.
  void SetUp() override {
    for (const char* update : {"INSERT DATA { :a :p 1, 2 }", "INSERT DATA { :a :p 3, 4 }",
                               "DELETE DATA { :a :p 1 } ; INSERT DATA { GRAPH :g { :a :p 1 } }"}) {
      Must(store().Update(std::string("PREFIX : <http://e/> ") + update));
    }
    Must(store().CreateBranch("side", {.at = "2"}));
    for (const char* update : {"DELETE DATA { :a :p 2 }", "INSERT DATA { :a :p 5 }"}) {
      Must(store().Update(std::string("PREFIX : <http://e/> ") + update, {}, {.branch = "side"}));
    }
    ExpectSound(store());
    for (size_t number = 1; number < keys_.size(); ++number) {
      const Term value = Term::Integer(static_cast<int64_t>(number));
      const std::array<Term, 3> terms = {Ex("a"), Ex("p"), value};
      for (size_t i = 0; i < terms.size(); ++i)
        keys_[number][i] = Must(store().Read().FindId(terms[i])).value_or(TermId());
    }
  }

  // The key of ":a :p number".
  source::Key KeyOf(size_t number) const { return keys_.at(number); }

  transaction::Engine& engine() {
    Close();
    if (!engine_) engine_ = Must(transaction::Engine::Open(path(), SmallestBudget()));
    return *engine_;
  }
  void CloseEngine() { engine_.reset(); }
  std::optional<std::string> ValueOf(kv::Family family, std::string_view key) {
    return Must(Must(engine().database().TakeSnapshot())->Get(family, key));
  }
  CommitRecord Record(uint64_t number) {
    return Must(history::DecodeCommit(
        number, ValueOf(kv::Family::kLog, history::CommitKey(number)).value_or("")));
  }

  // Without a value, deletes the key. It remembers how to undo that.
  void Plant(kv::Family family, const std::string& key, const std::optional<std::string>& value) {
    undo_.push_back({family, key, ValueOf(family, key)});
    Write({family, key, value});
  }
  void PlantRecord(uint64_t number, const std::function<void(CommitRecord&)>& change) {
    CommitRecord commit = Record(number);
    change(commit);
    Plant(kv::Family::kLog, history::CommitKey(number), history::EncodeCommit(commit));
  }
  void PlantBlock(uint64_t commit, Side side, IndexOrder order,
                  const std::vector<source::Key>& keys) {
    Planter writer(*this);
    history::BlockBuilder block(commit, side, order);
    for (const source::Key& key : keys) ASSERT_OK(block.Add(key, writer));
    ASSERT_OK(block.Flush(writer));
  }
  // Of the block in spo that ends with that number's key.
  std::string BlockName(uint64_t commit, Side side, size_t last) const {
    return history::BlockKey(commit, side, IndexOrder::kSpo, KeyOf(last));
  }
  void ReplaceBlock(uint64_t commit, Side side, size_t last, const std::vector<source::Key>& keys) {
    Plant(kv::Family::kChanges, BlockName(commit, side, last), std::nullopt);
    PlantBlock(commit, side, IndexOrder::kSpo, keys);
  }

  std::vector<std::string> Findings() {
    CloseEngine();
    return Must(store::Check(engine())).problems;
  }
  // Also undoes what was planted.
  void ExpectFound(const std::string& text) {
    EXPECT_THAT(Findings(), testing::Contains(testing::HasSubstr(text)));
    for (; !undo_.empty(); undo_.pop_back()) Write(undo_.back());
  }

 private:
  struct Entry {
    kv::Family family;
    std::string key;
    std::optional<std::string> value;
  };

  class Planter final : public kv::SortedWriter {
   public:
    explicit Planter(HistoryCheckTest& test) : test_(test) {}
    absl::Status Put(std::string_view key, std::string_view value) override {
      test_.Plant(kv::Family::kChanges, std::string(key), std::string(value));
      return absl::OkStatus();
    }
    absl::Status Delete(std::string_view key) override {
      test_.Plant(kv::Family::kChanges, std::string(key), std::nullopt);
      return absl::OkStatus();
    }
    absl::Status Finish() override { return absl::OkStatus(); }

   private:
    HistoryCheckTest& test_;
  };

  // The engine shows the write once it is reopened.
  void Write(const Entry& entry) {
    const auto changes = engine().database().NewChangeSet(kv::ChangeSet::Size::kSmall);
    const auto writer = changes->NewWriter(entry.family);
    ASSERT_OK(entry.value ? writer->Put(entry.key, *entry.value) : writer->Delete(entry.key));
    ASSERT_OK(changes->Apply(/*sync=*/false));
  }

  std::array<source::Key, 7> keys_;
  std::unique_ptr<transaction::Engine> engine_;
  std::vector<Entry> undo_;
};

TEST_F(HistoryCheckTest, FindsDamagedRecords) {
  Plant(kv::Family::kLog, history::CommitKey(5), std::nullopt);
  ExpectFound("the log lacks the record of commit 5");
  Plant(kv::Family::kLog, history::CommitKey(4), "short");
  ExpectFound("the record of commit 4 is damaged");
  Plant(kv::Family::kLog, history::CommitKey(9), history::EncodeCommit(Record(5)));
  ExpectFound("a record that belongs to no kept commit");
  PlantRecord(5, [](CommitRecord& commit) { commit.fork = 1; });
  ExpectFound("commit 5 a fork that does not fit");
  PlantRecord(5, [](CommitRecord& commit) { commit.fork = 5; });
  ExpectFound("trunk ends at commit 5");
  PlantRecord(4, [](CommitRecord& commit) { commit.parents.push_back(3); });
  ExpectFound("does not link commit 4 to its parents");
  PlantRecord(2, [](CommitRecord& commit) { commit.time_us = 1; });
  ExpectFound("commit 2 a time that is out of order");
  PlantRecord(5, [](CommitRecord& commit) { ++commit.totals.triples; });
  ExpectFound("counts of commit 5 do not follow");
  PlantRecord(3, [](CommitRecord& commit) { ++commit.totals.graphs; });
  ExpectFound("give main different sizes");
  EXPECT_THAT(Findings(), testing::IsEmpty());
}

TEST_F(HistoryCheckTest, FindsDamagedHashesAndRefs) {
  const std::string hash = history::HashKey(Record(2).hash);
  Plant(kv::Family::kLog, hash, std::nullopt);
  ExpectFound("5 commits, but the hashes of 4");
  Plant(kv::Family::kLog, hash, history::CommitKey(3));
  ExpectFound("a hash that is not that of the commit");
  Plant(kv::Family::kMeta, history::RefKey("v1"), history::EncodeRef({Ref::Kind::kTag, "v1", 6}));
  ExpectFound("the tag v1 is at commit 6");
  Plant(kv::Family::kMeta, history::RefKey("side"), "");
  ExpectFound("the record of \"side\" is damaged");
  Plant(kv::Family::kMeta, history::RefKey("main"), history::EncodeRef({}));
  ExpectFound("which it cannot have");
}

TEST_F(HistoryCheckTest, FindsDamagedBlocks) {
  const std::string name = BlockName(2, Side::kAdded, 4);
  Plant(kv::Family::kChanges, name, std::nullopt);
  ExpectFound("commit 2 have 0 entries in spo, but its record says 2");
  Plant(kv::Family::kChanges, name, "\x80");
  ExpectFound("commit 2 have a block that cannot be read");
  ReplaceBlock(2, Side::kAdded, 4, {KeyOf(4), KeyOf(3)});
  ExpectFound("commit 2 are not sorted");
  Plant(kv::Family::kChanges, BlockName(2, Side::kAdded, 6),
        ValueOf(kv::Family::kChanges, BlockName(1, Side::kAdded, 2)));
  ExpectFound("commit 2 have a block under the wrong key");
  source::Key unknown = KeyOf(5);
  unknown[0] = TermId(IdTag::kIri, 999);
  ReplaceBlock(5, Side::kAdded, 5, {unknown});
  ExpectFound("commit 5 have a term that is unknown");
  for (const uint64_t commit : {2, 6}) {
    PlantBlock(commit, Side::kRemoved, IndexOrder::kSpo, {KeyOf(1)});
    ExpectFound("a block that belongs to no commit");
  }
  PlantRecord(5, [](CommitRecord& commit) { commit.layout = history::Layout::kAllOrders; });
  PlantBlock(5, Side::kAdded, IndexOrder::kPos, {KeyOf(5)});
  ExpectFound("commit 5 differ between spo and pos");
}

TEST_F(HistoryCheckTest, FindsChangesThatDoNotFit) {
  ReplaceBlock(2, Side::kAdded, 4, {KeyOf(3), KeyOf(6)});
  ExpectFound("main's commits do not add up to spo");
  ReplaceBlock(5, Side::kAdded, 5, {KeyOf(1)});
  ExpectFound("commit 5 add what its base has");
  ReplaceBlock(4, Side::kRemoved, 2, {KeyOf(6)});
  ExpectFound("commit 4 add what its base has, or remove what it lacks");
}

TEST_F(HistoryCheckTest, FindsDamageAfterPruning) {
  // Commit 2 becomes the root, whose change is not stored.
  EXPECT_EQ(Must(store().Compact({.keep = 1})).commits_forgotten, 2U);
  EXPECT_THAT(Findings(), testing::IsEmpty());
  ReplaceBlock(3, Side::kRemoved, 1, {KeyOf(3)});
  ExpectFound("commit 3 disagree with the index");
  ReplaceBlock(5, Side::kAdded, 5, {KeyOf(1)});
  ExpectFound("commit 5 add what its base has");
  PlantRecord(5, [](CommitRecord& commit) { commit.merged = {4}; });
  ExpectFound("the log lacks the record of commit 4");
  Plant(kv::Family::kLog, history::CommitKey(5), std::nullopt);
  ExpectFound("the log lacks the record of commit 5");
  Plant(kv::Family::kMeta, std::string(compaction::kForgottenKey), "\x01\x09");
  ExpectFound("list of forgotten commits is damaged");
}

TEST_F(HistoryCheckTest, ACommitSucceedsThoughPruningFails) {
  Plant(kv::Family::kLog, history::CommitKey(1), "short");
  CloseEngine();
  OpenOptions options = SmallestBudget();
  options.config->keep_versions = 1;
  Reopen(options);
  EXPECT_EQ(Must(store().Insert(WithObject(Ex("o")))).number, 6U);
  EXPECT_EQ(Must(store().Insert(WithObject(Ex("other")))).number, 7U);
  EXPECT_ERROR(store().Compact(), kDataLoss, "commit 1 is damaged");
}

}  // namespace
}  // namespace tercet::test
