// What work costs, in nanoseconds, roughly.
#pragma once

#include <algorithm>
#include <atomic>

#include "source/source.h"

namespace tercet::sparql {

struct Costs {
  static constexpr double kBuildRow = 14;
  static constexpr double kProbeRow = 4;
  static constexpr double kPassRow = 1;
  // Of an operator or a test that needs no text.
  static constexpr double kEvaluateRow = 4;

  static Costs Of(const source::KeySet& keys) {
    if (keys.IsFast()) return {.seek = 400, .near_seek = 80, .read_key = 1.5, .decode_term = 50};
    // RocksDB, mostly in the cache.
    return {.seek = 6000, .near_seek = 6000, .read_key = 120, .decode_term = 1500};
  }

  // Of so many ascending lookups among so many keys. A slow source's cursor reads on across short
  // gaps, and a fast one's searches.
  double OfSortedLookups(double lookups, double keys) const {
    const double least = near_seek < seek ? lookups * near_seek : 0;
    return std::min(least + (keys * read_key / (near_seek < seek ? 2 : 1)), lookups * seek);
  }

  double seek;
  // To a key shortly after the last.
  double near_seek;
  double read_key;
  double decode_term;
};

// Tests set it, so that small data takes the ways meant for large: threads, and joins that change
// their method after a few rows.
inline std::atomic<bool> plan_as_if_large = false;

}  // namespace tercet::sparql
