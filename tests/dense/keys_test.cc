// The keys of a dense file, compared with a std::set.
#include <thread>

#include "dense/sample_file.h"
#include "dense/writer.h"

namespace tercet::dense {
namespace {

using source::Key;
using source::KeyRange;
using test::Must;

// A key of the set, or one that differs a little from it in a column.
Key KeyNear(Key key, size_t width, std::mt19937& random) {
  TermId& id = key[random() % width];
  const std::array<uint64_t, 4> others = {id.bits() - 1, id.bits() + 1, 0, ~uint64_t{0}};
  if (random() % 2 == 0) id = TermId(others[random() % others.size()]);
  return key;
}

// One cursor serves all seeks. Most go a short way forwards or back, as those of a join do.
void ExpectSeeksAgree(const source::KeySet& keys, IndexOrder order, const std::vector<Key>& all,
                      int seeks, std::mt19937& random) {
  const size_t width = source::LayoutOf(order).width;
  const std::unique_ptr<source::Cursor> cursor = keys.OpenCursor(order);
  std::vector<Key> sought;
  size_t at = 0;
  for (int seek = 0; seek < seeks; ++seek) {
    SCOPED_TRACE(seek);
    const size_t reach = std::array<size_t, 4>{4, 40, 700, all.size()}[random() % 4];
    at = (at + (random() % reach) + (all.size() * reach) - (reach / 3)) % all.size();
    if (random() % 30 == 0) at = random() % 2 == 0 ? 0 : all.size() - 1;
    sought.push_back(KeyNear(all[at], width, random));
    const size_t other = std::min(at + (random() % 600), all.size() - 1);
    KeyRange range = {sought.back(), KeyNear(all[other], width, random)};
    if (seek % 2 == 0) range = KeyRange::WithPrefix(sought.back(), 1 + (random() % width));
    if (seek % 17 == 0) std::swap(range.first, range.last);
    if (seek % 17 == 0) std::fill(range.first.ids.begin() + width, range.first.ids.end(), TermId());
    if (seek % 101 == 0) range.first = {};
    if (seek % 103 == 0) range.last = KeyRange().last;

    const auto begin = std::lower_bound(all.begin(), all.end(), range.first);
    const std::span<const Key> expected(begin, std::upper_bound(begin, all.end(), range.last));
    ASSERT_EQ(Must(keys.Count(order, range)), expected.size());
    cursor->Seek(range);
    const size_t skipped = random() % 3 == 0 ? random() % (expected.size() + 1) : 0;
    ASSERT_EQ(Must(cursor->Next({}, skipped)), skipped);
    ASSERT_NO_FATAL_FAILURE(
        test::ExpectCursorGives(*cursor, expected.subspan(skipped), width, random));
  }
  for (const bool sorted : {false, true}) {
    if (sorted) std::sort(sought.begin(), sought.end());
    std::vector<bool> found;
    ASSERT_OK(keys.Contains(order, sought, found));
    for (size_t i = 0; i < sought.size(); ++i) {
      ASSERT_EQ(found[i], std::binary_search(all.begin(), all.end(), sought[i]));
    }
  }
}

void ExpectEachOrderAgrees(const File& file, const test::DenseContent& content, int seeks,
                           std::mt19937& random) {
  for (const IndexOrder order : source::kAllOrders) {
    SCOPED_TRACE(IndexName(order));
    const std::vector<Key>& all = content.keys[static_cast<size_t>(order)];
    ASSERT_EQ(Must(file.keys().Count(order, {})), all.size());
    if (all.empty()) continue;
    ASSERT_NO_FATAL_FAILURE(ExpectSeeksAgree(file.keys(), order, all, seeks, random));
  }
  EXPECT_OK(file.Verify());
}

TEST(DenseKeysTest, AgreeWithASetOfAnySize) {
  std::mt19937 random(1);
  for (const size_t size : {0, 1, 2, 40, 3000}) {
    SCOPED_TRACE(size);
    const test::EntrySet entries = test::RandomEntries(random, size, 12);
    test::DenseContent content;
    content.SetEntries(entries);
    const auto file = Must(File::Open(test::WriteDenseContent(content)));
    test::ExpectKeysAre(file->keys(), entries, 13, random);
    ExpectEachOrderAgrees(*file, content, 110, random);
  }
}

TEST(DenseKeysTest, AgreeWhenWrittenInManyParts) {
  std::mt19937 random(2);
  const test::DenseContent content = test::RandomDenseContent(random, 5000, 40);
  for (const size_t keys_per_part : {20, 600}) {
    const auto file = Must(File::Open(test::WriteDenseContent(content, keys_per_part)));
    ExpectEachOrderAgrees(*file, content, 200, random);
  }
}

TEST(DenseKeysTest, AgreeWhenIdsSpanAllBits) {
  std::mt19937 random(3);
  std::mt19937_64 wide(3);
  std::vector<TermId> ids = {TermId(1), TermId(~uint64_t{0} - 1), TermId(uint64_t{1} << 63)};
  while (ids.size() < 400) ids.emplace_back(wide() >> (wide() % 16) | 1);
  const auto any = [&](size_t choices) { return ids[wide() % choices]; };
  test::EntrySet entries;
  while (entries.size() < 2500)
    entries.insert({any(20), any(3), any(400), wide() % 2 == 0 ? TermId() : any(4)});
  test::DenseContent content;
  content.SetEntries(entries);
  ExpectEachOrderAgrees(*Must(File::Open(test::WriteDenseContent(content))), content, 200, random);
}

TEST(DenseKeysTest, AgreeAtTheEdgesOfBlocksNodesAndLevels) {
  struct Case {
    size_t keys, keys_per_part, levels;
  };
  constexpr size_t kOnePart = 1 << 30;
  constexpr Case kCases[] = {{255, kOnePart, 1}, {256, kOnePart, 1}, {257, kOnePart, 1},
                             {64, 1, 1},         {65, 1, 2},         {128, 1, 2},
                             {4096, 1, 2},       {4097, 1, 3},       {20'000, 7, 3}};
  std::mt19937 random(4);
  for (const Case& c : kCases) {
    SCOPED_TRACE(c.keys);
    test::DenseContent content;
    std::vector<Key>& graphs = content.keys[static_cast<size_t>(IndexOrder::kGraphs)];
    for (uint64_t i = 1; i <= c.keys; ++i) graphs.push_back({{TermId(IdTag::kIri, 3 * i)}});
    const auto file = Must(File::Open(test::WriteDenseContent(content, c.keys_per_part)));
    const uint64_t blocks = file->keys().index(IndexOrder::kGraphs).blocks();
    ASSERT_EQ(IndexLayout(blocks, 1).levels().size(), c.levels);
    ExpectEachOrderAgrees(*file, content, 300, random);
    std::vector<bool> found;
    ASSERT_OK(file->keys().Contains(IndexOrder::kGraphs, graphs, found));
    EXPECT_EQ(found, std::vector(c.keys, true));
  }
}

TEST(DenseKeysTest, TriplesAgreeUnderThreeLevelsAndOnSeveralThreads) {
  test::DenseContent content;
  std::vector<Key> keys;
  keys.reserve(14'000);
  for (uint64_t i = 0; i < 14'000; ++i) {
    keys.push_back(
        {{TermId(1 + (i / 900)), TermId(1 + (i % 900 / 30 * 2)), TermId(1 + (i % 30 * 2))}});
  }
  std::fill_n(content.keys.begin(), 3, keys);
  const auto file = Must(File::Open(test::WriteDenseContent(content, 5)));
  ASSERT_EQ(IndexLayout(file->keys().index(IndexOrder::kSpo).blocks(), 3).levels().size(), 3);
  std::array<std::jthread, 3> threads;
  for (uint32_t seed = 0; seed < threads.size(); ++seed) {
    threads[seed] = std::jthread([&, seed] {
      std::mt19937 random(seed);
      ExpectSeeksAgree(file->keys(), IndexOrder::kSpo, keys, 400, random);
    });
  }
}

TEST(DenseWriterTest, CopiesKeysAndChosenTermsUnlessItIsStopped) {
  std::mt19937 random(5);
  test::DenseContent content = test::RandomDenseContent(random, 2000, 600);
  const auto from = Must(File::Open(test::WriteDenseContent(content, 100)));
  const auto scratch = std::make_shared<base::Scratch>(0, std::filesystem::temp_directory_path());
  const auto keep = [](uint64_t sequence) { return sequence % 5 != 0; };
  const std::unique_ptr<Writer> writer = Must(Writer::Create(scratch));
  ASSERT_OK(writer->Copy(from->keys(), from->terms(), from->catalog().sequence_limit, keep, 3, {}));
  const base::File copy = test::FileWith("");
  ASSERT_OK(writer->WriteTo(copy, content.catalog));

  std::erase_if(content.terms, [&](const auto& term) { return !keep(term.first); });
  const auto answers = test::AskEverything(*Must(File::Open(copy)), content);
  const auto expected =
      test::AskEverything(*Must(File::Open(test::WriteDenseContent(content))), content);
  for (size_t i = 0; i < answers.size(); ++i) {
    ASSERT_OK(answers[i].status);
    ASSERT_EQ(answers[i].bytes, expected[i].bytes) << "answer " << i;
  }

  const std::stop_source stop;
  stop.request_stop();
  EXPECT_ERROR(
      Must(Writer::Create(scratch))->Copy(from->keys(), from->terms(), 1, {}, 2, stop.get_token()),
      kCancelled, "dense file");
}

}  // namespace
}  // namespace tercet::dense
