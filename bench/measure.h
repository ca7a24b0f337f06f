// What the benchmark programs share.
#pragma once

#include <absl/status/statusor.h>
#include <fmt/core.h>
#include <rocksdb/status.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <vector>

namespace tercet::bench {

inline void Must(const absl::Status& status) {
  if (status.ok()) return;
  fmt::print(stderr, "{}\n", status.ToString());
  std::exit(1);
}

inline void Must(const rocksdb::Status& status) {
  Must(status.ok() ? absl::OkStatus() : absl::UnknownError(status.ToString()));
}

template <typename T>
T Must(absl::StatusOr<T> result) {
  Must(result.status());
  return *std::move(result);
}

template <typename Work>
double Seconds(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

inline double Median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

}  // namespace tercet::bench
