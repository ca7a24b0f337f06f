// Counts of requests, and the Prometheus text format.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>

#include "tercet/neighbours.h"

namespace tercet::server {

// No label comes from a request, so the number of series is bounded.
class RequestMetrics {
 public:
  // The upper ends of the histogram's buckets.
  static constexpr std::array<double, 12> kBucketSeconds = {
      0.0001, 0.0005, 0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 10, 60};

  // Threads may share one.
  class Series {
   public:
    explicit Series(std::string_view route) : route_(route) {}
    void Record(int status, std::chrono::nanoseconds duration, bool broken);

   private:
    friend class RequestMetrics;

    const std::string_view route_;
    std::array<std::atomic<uint64_t>, 600> by_status_ = {};
    std::array<std::atomic<uint64_t>, kBucketSeconds.size() + 1> by_bucket_ = {};
    std::atomic<uint64_t> nanoseconds_ = 0;
    std::atomic<uint64_t> broken_ = 0;
  };

  // Call it before serving begins. `route` must outlive this object.
  Series& Add(std::string_view route) { return series_.emplace_back(route); }
  void Print(std::string& out) const;

 private:
  std::deque<Series> series_;
};

void PrintGauge(std::string& out, std::string_view name, std::string_view help, uint64_t value);
void PrintAdjacencyCache(std::string& out, const AdjacencyStats& stats);
// The process's resident memory: all of it, and the part that the budget is about.
void PrintResidentMemory(std::string& out);

}  // namespace tercet::server
