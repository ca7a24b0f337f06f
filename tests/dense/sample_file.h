// Dense files for tests, and what a reader can learn from one.
#pragma once

#include <array>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "dense/file.h"
#include "support/key_model.h"

namespace tercet::test {

struct DenseContent {
  // Ascending. Orders of one width have equally many.
  std::array<std::vector<source::Key>, source::kOrderCount> keys = {};
  // Encoded, by sequence number.
  std::map<uint64_t, std::string> terms = {};
  dense::Catalog catalog = {};

  void SetEntries(const EntrySet& entries);
};

// Random statements, graphs and terms, with gaps among the sequence numbers.
DenseContent RandomDenseContent(std::mt19937& random, size_t entries, uint32_t terms);

// A temporary file. It is written in parts of up to `most_keys_per_part`, in a shuffled order.
base::File WriteDenseContent(const DenseContent& content, size_t most_keys_per_part = 1 << 30);
std::string BytesOf(const base::File& file);
base::File FileWith(std::string_view bytes);
dense::Region RegionOf(const dense::File& file, dense::Table table, dense::Region::Part part);

// What one way of reading gave before it ended.
struct DenseAnswer {
  std::string bytes;
  absl::Status status;
};
// Scans, seeks, counts and looks up what `content` has, in every table.
std::vector<DenseAnswer> AskEverything(const dense::File& file, const DenseContent& content);

}  // namespace tercet::test
