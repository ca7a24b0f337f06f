// Random writes of every kind, on each source, compared with a std::set.
#include <random>

#include "rdf/vocabulary.h"
#include "store/source_store.h"

namespace tercet::test {
namespace {

bool Fits(const Pattern& pattern, const Statement& statement) {
  const auto fits = [](const std::optional<Term>& wanted, const Term& term) {
    return !wanted || *wanted == term;
  };
  return fits(pattern.subject, statement.subject) && fits(pattern.predicate, statement.predicate) &&
         fits(pattern.object, statement.object) && fits(pattern.graph, statement.graph);
}

struct ModelStore {
  StatementSet statements;
  std::set<Term> graphs;

  void Insert(std::span<const Statement> batch) {
    for (const Statement& statement : batch) {
      statements.insert(statement);
      if (!statement.graph.empty()) graphs.insert(statement.graph);
    }
  }
  void Erase(std::span<const Statement> batch) {
    for (const Statement& statement : batch) statements.erase(statement);
  }
  void EraseMatches(const Pattern& pattern) {
    std::erase_if(statements, [&](const Statement& s) { return Fits(pattern, s); });
  }
  uint64_t CountAbsentFrom(const ModelStore& other) const {
    return std::ranges::count_if(statements,
                                 [&](const Statement& s) { return !other.statements.contains(s); });
  }
  friend bool operator==(const ModelStore&, const ModelStore&) = default;
};

std::vector<IdStatement> EncodeAll(Transaction& transaction, std::span<const Statement> batch) {
  std::vector<IdStatement> encoded;
  for (const Statement& s : batch) {
    const std::vector<TermId> ids =
        Must(transaction.Encode(std::array{s.subject, s.predicate, s.object, s.graph}));
    encoded.push_back({ids[0], ids[1], ids[2], ids[3]});
  }
  return encoded;
}

class ModelTest : public testing::TestWithParam<std::tuple<SourceKind, int>> {
 protected:
  Store& store() { return source.store(); }
  size_t Below(size_t limit) { return random_() % limit; }
  // Blank nodes are left to the writes that keep their labels.
  Term Node(bool blanks) {
    if (Below(30) == 0) return Ex("rare", Below(1000));
    return blanks && Below(5) == 0 ? Term::Blank("b") : Ex("n", Below(4));
  }
  Statement AnyStatement(bool blanks = true) {
    const std::array literals = {Term::Integer(-1),
                                 Term::Integer(7),
                                 Term::Literal("07", TERCET_XSD "integer"),
                                 Term::Literal("1952-03-11", TERCET_XSD "date"),
                                 Term::LangString("chat", "fr"),
                                 Term::Literal("")};
    return {Node(blanks), Ex("n", Below(3)), Below(2) == 0 ? Node(blanks) : literals[Below(6)],
            Below(2) == 0 ? Term() : Node(blanks)};
  }
  std::vector<Statement> AnyBatch(bool blanks = true) {
    std::vector<Statement> batch(Below(3) == 0 ? Below(60) : Below(4));
    for (Statement& statement : batch) statement = AnyStatement(blanks);
    return batch;
  }
  // `shape` is below 24: eight patterns, in all graphs, the default graph and a named one.
  Pattern PatternOfShape(size_t shape) {
    const Statement s = AnyStatement();
    const auto pick = [&](size_t bit, const Term& term) {
      return (shape & bit) != 0 ? std::optional(term) : std::nullopt;
    };
    const std::array<std::optional<Term>, 3> graphs = {std::nullopt, Term(), Node(true)};
    return {pick(4, s.subject), pick(2, s.predicate), pick(1, s.object), graphs[shape / 8]};
  }

  void ExpectShows(const Snapshot& snapshot, const ModelStore& model) {
    for (size_t shape = 0; shape < 24; ++shape) {
      const Pattern pattern = PatternOfShape(shape);
      StatementSet expected;
      for (const Statement& s : model.statements) {
        if (Fits(pattern, s)) expected.insert(expected.end(), s);
      }
      ASSERT_EQ(StatementsOf(snapshot, pattern), expected) << "shape " << shape;
      ASSERT_EQ(Must(snapshot.Count(pattern)), expected.size()) << "shape " << shape;
    }
    const std::vector<Statement> batch = AnyBatch();
    const std::vector<bool> found = Must(snapshot.Contains(batch));
    for (size_t i = 0; i < batch.size(); ++i) {
      ASSERT_EQ(found[i], model.statements.contains(batch[i])) << batch[i];
    }
    std::vector<Term> graphs = Must(snapshot.Graphs());
    std::ranges::sort(graphs);
    ASSERT_EQ(graphs, std::vector(model.graphs.begin(), model.graphs.end()));
    const Term name = Node(true);
    ASSERT_EQ(Must(snapshot.ContainsGraph(name)), model.graphs.contains(name));
  }

  void Step(Transaction& transaction, ModelStore& model) {
    const std::vector<Statement> batch = AnyBatch();
    const Term graph = Node(true);
    const Pattern pattern = PatternOfShape(1 + Below(23));
    const size_t choice = Below(13);
    if (choice < 6) {
      EXPECT_OK(choice < 4 ? transaction.Insert(batch)
                           : transaction.InsertIds(EncodeAll(transaction, batch)));
      model.Insert(batch);
    } else if (choice < 9) {
      EXPECT_OK(choice < 8 ? transaction.Erase(batch)
                           : transaction.EraseIds(EncodeAll(transaction, batch)));
      model.Erase(batch);
    } else if (choice == 9) {
      EXPECT_OK(transaction.EraseMatches(pattern));
      model.EraseMatches(pattern);
    } else if (choice == 10) {
      EXPECT_OK(transaction.CreateGraph(graph));
      model.graphs.insert(graph);
    } else if (choice == 11) {
      EXPECT_OK(transaction.DropGraph(graph));
      model.EraseMatches({.graph = graph});
      model.graphs.erase(graph);
    } else {
      held.emplace_back(Must(transaction.Read()), model);
    }
  }

  // Makes one write. Nothing if it was rolled back.
  std::optional<CommitInfo> Write(ModelStore& model) {
    const WriteOptions options = {.sync = false};
    const std::vector<Statement> batch = AnyBatch(/*blanks=*/false);
    const size_t choice = Below(8);
    if (choice == 0) {
      model.Erase(batch);
      return Must(store().Erase(batch, options));
    }
    if (choice < 3) {
      model.Insert(batch);
      if (choice == 1) return Must(store().Insert(batch, options));
      std::string text;
      for (const Statement& statement : batch) text += statement.ToString() + "\n";
      return Must(store().Load(Document::Text(text, Format::kNQuads), {options})).commit;
    }
    Transaction transaction = Must(store().Begin(options));
    ModelStore draft = model;
    for (size_t steps = Below(10); steps > 0; --steps) Step(transaction, draft);
    if (Below(4) == 0) held.emplace_back(store().Read(), model);
    if (choice == 3) return std::nullopt;
    model = draft;
    return Must(transaction.Commit());
  }

  SourceStore source{std::get<SourceKind>(GetParam())};
  std::vector<std::pair<Snapshot, ModelStore>> held;

 private:
  std::mt19937 random_{static_cast<uint32_t>(std::get<int>(GetParam()))};
};

TEST_P(ModelTest, RandomWritesAgreeWithASet) {
  ModelStore model;
  uint64_t head = 0;
  for (int round = 1; round <= 80; ++round) {
    SCOPED_TRACE(round);
    const ModelStore before = model;
    if (const std::optional<CommitInfo> commit = Write(model)) {
      head += model == before ? 0 : 1;
      ASSERT_EQ(commit->changed, model != before);
      ASSERT_EQ(commit->number, head);
      ASSERT_EQ(commit->added, model.CountAbsentFrom(before));
      ASSERT_EQ(commit->removed, before.CountAbsentFrom(model));
    }
    if (round % 20 == 0) {
      for (const auto& [snapshot, then] : held) {
        ASSERT_NO_FATAL_FAILURE(ExpectShows(snapshot, then));
      }
      held.clear();
      source.Reopen();
      ExpectSound(store());
    }
    source.Settle();
    ASSERT_EQ(store().Read().commit(), head);
    ASSERT_EQ(Must(store().Info()).graphs, model.graphs.size());
    ASSERT_NO_FATAL_FAILURE(ExpectShows(store().Read(), model));
  }
  source.ExpectChangesWereRead();
}

INSTANTIATE_TEST_SUITE_P(Seeds, ModelTest,
                         testing::Combine(testing::ValuesIn(kSourceKinds), testing::Range(1, 4)));

}  // namespace
}  // namespace tercet::test
