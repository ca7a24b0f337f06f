// What the parts of the check share.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "base/hash.h"
#include "base/status.h"
#include "store/check.h"
#include "transaction/engine.h"

namespace tercet::store {

// Stands for a set: two sets with the same digest are the same, but for a chance of 2^-64. That
// compares families in one pass each, where looking every key up would take a seek each.
struct Digest {
  uint64_t count = 0;
  uint64_t sum = 0;

  void Add(uint64_t hash) {
    ++count;
    sum += hash;
  }
  void Add(const Digest& set) {
    count += set.count;
    sum += set.sum;
  }
  // Adding this takes the set out.
  Digest Negated() const { return {0 - count, 0 - sum}; }
  friend bool operator==(const Digest&, const Digest&) = default;
};

inline uint64_t HashOf(const IdStatement& entry) {
  return base::Hash({reinterpret_cast<const char*>(&entry), sizeof(entry)});
}

// Keeps the first few problems of each wording.
class Problems {
 public:
  template <typename... Arguments>
  void Add(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    if (++by_kind_[fmt::string_view(format).data()] <= kMostOfAKind) {
      list_.push_back(fmt::format(format, std::forward<Arguments>(arguments)...));
    }
  }

  // Takes DataLoss as a problem, and passes other errors on.
  absl::Status Note(const absl::Status& status) {
    if (!absl::IsDataLoss(status)) return status;
    Add("{}", base::Message(status));
    return absl::OkStatus();
  }

  const std::vector<std::string>& list() const { return list_; }

 private:
  static constexpr uint64_t kMostOfAKind = 5;

  std::map<const char*, uint64_t> by_kind_;
  std::vector<std::string> list_;
};

// A version whose index and dictionary have been read.
struct CheckedIndex {
  const transaction::Version& version;
  // Main's keys as the index has them, whatever the dense file says.
  const source::KeySet& keys;
  // Of the entries' HashOf. An order that could not be read has none.
  const std::map<IndexOrder, Digest>& digests;
  // Whether an entry's terms are known, and fit their places.
  std::function<bool(const IdStatement&)> has_known_terms;
  const std::shared_ptr<base::Scratch>& scratch;
  const std::stop_token& stop;
};

}  // namespace tercet::store
