// A std::set as the model of a set of keys.
#pragma once

#include <algorithm>
#include <random>
#include <set>
#include <vector>

#include "source/sorted_keys.h"
#include "support/testing.h"

namespace tercet::test {

// Statements and graph entries.
using EntrySet = std::set<IdStatement>;

// One of `choices` IDs.
inline TermId RandomId(std::mt19937& random, uint32_t choices) {
  return {IdTag::kIri, 1 + (random() % choices)};
}

inline IdStatement RandomEntry(std::mt19937& random, uint32_t choices) {
  if (random() % 20 == 0) return source::GraphEntry(RandomId(random, choices));
  return {RandomId(random, choices), RandomId(random, choices), RandomId(random, choices),
          random() % 2 == 0 ? TermId() : RandomId(random, choices)};
}

inline EntrySet RandomEntries(std::mt19937& random, size_t most, uint32_t choices) {
  EntrySet entries;
  for (size_t i = 0; i < most; ++i) entries.insert(RandomEntry(random, choices));
  return entries;
}

inline std::vector<source::Key> KeysInOrder(const EntrySet& entries, IndexOrder order) {
  std::vector<source::Key> keys;
  for (const IdStatement& entry : entries) {
    if (source::PrimaryOrder(entry) == source::PrimaryOrder(order)) {
      keys.push_back(source::ToKey(order, entry));
    }
  }
  std::sort(keys.begin(), keys.end());
  return keys;
}

inline std::shared_ptr<const source::SortedKeys> MakeSortedKeys(const EntrySet& entries) {
  base::Array<source::Key> keys;
  for (const IdStatement& entry : entries) {
    EXPECT_OK(keys.Append(source::ToKey(IndexOrder::kGspo, entry)));
  }
  std::sort(keys.begin(), keys.end());
  return std::make_shared<const source::SortedKeys>(std::move(keys), nullptr);
}

// Reads on in batches of random sizes, leaving random columns out, and sometimes stops early.
inline void ExpectCursorGives(source::Cursor& cursor, std::span<const source::Key> expected,
                              size_t width, std::mt19937& random) {
  while (random() % 50 != 0) {
    const size_t capacity = random() % (random() % 3 == 0 ? 1500 : 12);
    std::array<std::vector<TermId>, source::kMaxKeyWidth> values;
    source::Columns columns = {};
    for (size_t column = 0; column < width; ++column) {
      if (random() % 4 == 0) continue;
      values[column].resize(capacity);
      columns[column] = values[column].data();
    }
    const size_t count = Must(cursor.Next(columns, capacity));
    ASSERT_EQ(count, std::min(capacity, expected.size()));
    for (size_t column = 0; column < width; ++column) {
      for (size_t row = 0; columns[column] != nullptr && row < count; ++row) {
        ASSERT_TRUE(values[column][row] == expected[row][column]) << "row " << row;
      }
    }
    expected = expected.subspan(count);
    if (count < capacity) {
      ASSERT_EQ(Must(cursor.Next({}, 5)), 0U);
      return;
    }
  }
}

// Compares seeks, scans, counts and lookups in every order.
inline void ExpectKeysAre(const source::KeySet& keys, const EntrySet& model, uint32_t choices,
                          std::mt19937& random) {
  for (const IndexOrder order : source::kAllOrders) {
    SCOPED_TRACE(IndexName(order));
    const size_t width = source::LayoutOf(order).width;
    const auto random_key = [&] {
      source::Key key;
      for (size_t column = 0; column < width; ++column) key[column] = RandomId(random, choices);
      return key;
    };
    const std::vector<source::Key> all = KeysInOrder(model, order);
    const std::unique_ptr<source::Cursor> cursor = keys.OpenCursor(order);
    for (size_t seek = 0; seek < 8; ++seek) {
      const source::KeyRange range = seek <= width
                                         ? source::KeyRange::WithPrefix(random_key(), seek)
                                         : source::KeyRange{random_key(), random_key()};
      const auto begin = std::lower_bound(all.begin(), all.end(), range.first);
      const std::span<const source::Key> expected(begin,
                                                  std::upper_bound(begin, all.end(), range.last));
      ASSERT_EQ(Must(keys.Count(order, range)), expected.size());
      ASSERT_TRUE(expected.empty() || Must(keys.Estimate(order, range)) > 0);
      cursor->Seek(range);
      ASSERT_NO_FATAL_FAILURE(ExpectCursorGives(*cursor, expected, width, random));
    }
    std::vector<source::Key> wanted(40);
    std::ranges::generate(wanted, random_key);
    std::vector<bool> found;
    ASSERT_OK(keys.Contains(order, wanted, found));
    for (size_t i = 0; i < wanted.size(); ++i) {
      ASSERT_EQ(found[i], std::binary_search(all.begin(), all.end(), wanted[i]));
    }
  }
}

}  // namespace tercet::test
