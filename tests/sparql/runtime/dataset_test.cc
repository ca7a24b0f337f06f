#include "sparql/runtime/dataset.h"

#include <random>

#include "sparql/runtime/graph_views.h"
#include "support/memory_source.h"
#include "support/testing.h"

namespace tercet::sparql {
namespace {

using source::Key;
using test::Must;

constexpr size_t kModelGraphs = 2 * kMostGraphsReadApart;

Term DatasetName(char kind, size_t number) {
  return Term::Iri(fmt::format("http://e/{}{}", kind, number));
}

std::vector<Term> FirstGraphs(size_t count) {
  std::vector<Term> names;
  names.reserve(count);
  for (size_t i = 0; i < count; ++i) names.push_back(DatasetName('g', i));
  return names;
}

// What a dataset should show, worked out from the statements one by one.
class DatasetModel {
 public:
  DatasetModel(const source::Source& source, const std::vector<Statement>& statements,
               const DatasetChoice& choice) {
    for (const Statement& statement : statements) {
      const std::array<rdf::TermView, 4> terms = {statement.subject, statement.predicate,
                                                  statement.object, statement.graph};
      std::array<TermId, 4> ids;
      EXPECT_OK(source.terms->Find(terms, ids));
      const auto is_in = [&](const std::vector<Term>& names) {
        return std::ranges::count(names, statement.graph) > 0;
      };
      const bool is_named = !statement.graph.empty();
      if (choice.default_graphs ? is_in(*choice.default_graphs) : choice.union_graph || !is_named) {
        if (!ids[0].empty()) entries_.insert({ids[0], ids[1], ids[2]});
      }
      if (is_named && (!choice.named_graphs || is_in(*choice.named_graphs))) {
        entries_.insert({ids[0], ids[1], ids[2], ids[3]});
        entries_.insert(source::GraphEntry(ids[3]));
      }
    }
  }

  std::set<Key> Keys(IndexOrder order) const {
    std::set<Key> keys;
    for (const IdStatement& entry : entries_) {
      if (source::PrimaryOrder(entry) == source::PrimaryOrder(order)) {
        keys.insert(source::ToKey(order, entry));
      }
    }
    return keys;
  }

 private:
  std::set<IdStatement> entries_;
};

std::vector<Key> ReadInSteps(source::Cursor& cursor, size_t width, size_t step) {
  std::vector<Key> keys;
  std::vector<TermId> ids(width * step);
  source::Columns columns = {};
  for (size_t column = 0; column < width; ++column) columns[column] = &ids[column * step];
  for (size_t count = step; count == step;) {
    count = Must(cursor.Next(columns, step));
    for (size_t row = 0; row < count; ++row) {
      Key& key = keys.emplace_back();
      for (size_t column = 0; column < width; ++column) key[column] = columns[column][row];
    }
  }
  return keys;
}

// `nearby` are keys to build ranges from, whether or not the dataset has them.
void ExpectOrderAsModelled(const source::KeySet& keys, IndexOrder order, const std::set<Key>& model,
                           const std::vector<Key>& nearby, std::mt19937& random) {
  const size_t width = source::LayoutOf(order).width;
  const auto any_key = [&] { return nearby[random() % nearby.size()]; };
  const std::unique_ptr<source::Cursor> cursor = keys.OpenCursor(order);
  for (int round = 0; round < 40; ++round) {
    source::KeyRange range = source::KeyRange::WithPrefix(any_key(), round % (width + 1));
    if (round >= 20) range = {any_key(), any_key()};
    std::vector<Key> expected;
    std::ranges::copy_if(model, std::back_inserter(expected), [&](const Key& key) {
      return !(key < range.first) && !(range.last < key);
    });
    // A seek must also work from the middle of another range.
    cursor->Seek({});
    ASSERT_OK(cursor->Next({}, random() % 3));
    cursor->Seek(range);
    ASSERT_TRUE(ReadInSteps(*cursor, width, 1 + (random() % 9)) == expected) << "round " << round;
    EXPECT_EQ(Must(keys.Count(order, range)), expected.size());
    EXPECT_GE(Must(keys.Estimate(order, range)), expected.empty() ? 0 : 1);
  }
  std::vector<bool> found;
  ASSERT_OK(keys.Contains(order, nearby, found));
  for (size_t i = 0; i < nearby.size(); ++i) ASSERT_EQ(found[i], model.contains(nearby[i]));
}

TEST(DatasetTest, AgreesWithAModelInEveryOrderAndRange) {
  std::mt19937 random(7);
  std::vector<Statement> statements = {{.graph = DatasetName('g', 1)}};
  for (int i = 0; i < 400; ++i) {
    // Graph 1 stays empty, and few triples make for many repeats across the others.
    const size_t graph = random() % kModelGraphs;
    statements.push_back({DatasetName('n', random() % 5), DatasetName('p', random() % 3),
                          DatasetName('n', random() % 5),
                          graph == 1 ? Term() : DatasetName('g', graph)});
  }
  const source::Source source = test::MemorySource(statements);
  const DatasetModel everything(source, statements, {.union_graph = true});

  const Term g0 = DatasetName('g', 0);
  const std::vector<Term> none;
  std::vector<Term> many = FirstGraphs(kMostGraphsReadApart + 3);
  std::vector<Term> many_and_default = many;
  many_and_default.emplace_back();
  const std::map<std::string, DatasetChoice> choices = {
      {"nothing chosen", {}},
      {"union", {.union_graph = true}},
      {"no graphs", {none, none}},
      {"one", {FirstGraphs(1), FirstGraphs(1)}},
      {"one, and all named", {.default_graphs = FirstGraphs(1)}},
      {"only the default", {std::vector<Term>(1), none}},
      {"only named", {none, FirstGraphs(3)}},
      {"a few", {FirstGraphs(4), FirstGraphs(5)}},
      {"repeated and unknown",
       {std::vector{g0, Term(), g0, DatasetName('x', 0)},
        std::vector{g0, g0, DatasetName('n', 0)}}},
      {"many", {many, many}},
      {"many and the default", {many_and_default, none}},
  };
  for (const auto& [name, choice] : choices) {
    const source::Source chosen = Must(ChooseDataset(source, choice));
    const DatasetModel model(source, statements, choice);
    for (const IndexOrder order : source::kAllOrders) {
      SCOPED_TRACE(fmt::format("{}, {}", name, IndexName(order)));
      const std::set<Key> all = everything.Keys(order);
      ExpectOrderAsModelled(*chosen.keys, order, model.Keys(order), {all.begin(), all.end()},
                            random);
    }
  }
}

TEST(DatasetTest, LeavesASourceAloneWhenTheChoiceChangesNothing) {
  const Term node = DatasetName('n', 0);
  const source::Source source = test::MemorySource({{node, node, node}});
  EXPECT_EQ(Must(ChooseDataset(source, {})).keys, source.keys);
  EXPECT_EQ(Must(ChooseDataset(source, {.union_graph = true})).keys, source.keys);
}

TEST(DatasetTest, StopsWhilePassingOverOtherGraphs) {
  std::vector<Statement> statements;
  const std::vector<Term> wanted = FirstGraphs(kMostGraphsReadApart + 1);
  statements.reserve(wanted.size());
  for (const Term& name : wanted) statements.push_back({.graph = name});
  const Term other = DatasetName('x', 0);
  for (int i = 0; i < 5000; ++i) statements.push_back({other, other, Term::Integer(i), other});

  const std::stop_source stop;
  const source::Source chosen = Must(
      ChooseDataset(test::MemorySource(statements), {wanted, wanted}, {.stop = stop.get_token()}));
  EXPECT_EQ(Must(chosen.keys->Count(IndexOrder::kSpo, {})), 0);
  stop.request_stop();
  for (const IndexOrder order : {IndexOrder::kSpo, IndexOrder::kPosg, IndexOrder::kGspo}) {
    EXPECT_ERROR(source::CountByScan(*chosen.keys, order, {}, 1), kCancelled, "cancelled");
  }
}

}  // namespace
}  // namespace tercet::sparql
