#include "server/metrics.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace tercet::server {
namespace {

void PrintHeading(std::string& out, std::string_view name, std::string_view type,
                  std::string_view help) {
  out += fmt::format("# HELP {0} {2}\n# TYPE {0} {1}\n", name, type, help);
}

void PrintCounter(std::string& out, std::string_view name, std::string_view help, uint64_t value) {
  PrintHeading(out, name, "counter", help);
  out += fmt::format("{} {}\n", name, value);
}

}  // namespace

void RequestMetrics::Series::Record(int status, std::chrono::nanoseconds duration, bool broken) {
  const double seconds = std::chrono::duration<double>(duration).count();
  ++by_status_[std::clamp(status, 100, 599)];
  ++by_bucket_[std::ranges::lower_bound(kBucketSeconds, seconds) - kBucketSeconds.begin()];
  nanoseconds_ += duration.count();
  if (broken) ++broken_;
}

void RequestMetrics::Print(std::string& out) const {
  PrintHeading(out, "tercet_requests_total", "counter", "Requests that have ended.");
  for (const Series& series : series_) {
    for (size_t status = 0; status < series.by_status_.size(); ++status) {
      const uint64_t count = series.by_status_[status];
      if (count == 0) continue;
      out += fmt::format("tercet_requests_total{{route=\"{}\",status=\"{}\"}} {}\n", series.route_,
                         status, count);
    }
  }
  PrintHeading(out, "tercet_broken_responses_total", "counter",
               "Responses that failed after they had begun.");
  uint64_t broken = 0;
  for (const Series& series : series_) broken += series.broken_;
  out += fmt::format("tercet_broken_responses_total {}\n", broken);

  constexpr std::string_view kName = "tercet_request_duration_seconds";
  PrintHeading(out, kName, "histogram", "The time from a request's arrival to its last byte.");
  for (const Series& series : series_) {
    if (series.nanoseconds_ == 0) continue;
    uint64_t count = 0;
    for (size_t i = 0; i < series.by_bucket_.size(); ++i) {
      count += series.by_bucket_[i];
      out += fmt::format("{}_bucket{{route=\"{}\",le=\"{}\"}} {}\n", kName, series.route_,
                         i < kBucketSeconds.size() ? fmt::format("{}", kBucketSeconds[i]) : "+Inf",
                         count);
    }
    out += fmt::format("{0}_sum{{route=\"{1}\"}} {2}\n{0}_count{{route=\"{1}\"}} {3}\n", kName,
                       series.route_, static_cast<double>(series.nanoseconds_) / 1e9, count);
  }
}

void PrintGauge(std::string& out, std::string_view name, std::string_view help, uint64_t value) {
  PrintHeading(out, name, "gauge", help);
  out += fmt::format("{} {}\n", name, value);
}

void PrintAdjacencyCache(std::string& out, const AdjacencyStats& stats) {
  PrintCounter(out, "tercet_adjacency_hits_total", "Edge lists found in the cache.", stats.hits);
  PrintCounter(out, "tercet_adjacency_misses_total", "Edge lists not found in it.", stats.misses);
  PrintCounter(out, "tercet_adjacency_evictions_total", "Edge lists dropped for lack of room.",
               stats.evictions);
  PrintCounter(out, "tercet_adjacency_invalidations_total", "Edge lists dropped after commits.",
               stats.invalidations);
  PrintGauge(out, "tercet_adjacency_entries", "Edge lists in the cache.", stats.entries);
  PrintGauge(out, "tercet_adjacency_bytes", "The memory that they take.", stats.bytes);
  PrintGauge(out, "tercet_adjacency_capacity_bytes", "The most that they may take.",
             stats.capacity_bytes);
}

void PrintResidentMemory(std::string& out) {
  uint64_t mapped_pages = 0;
  uint64_t resident_pages = 0;
  uint64_t file_pages = 0;
  if (!(std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages >> file_pages)) return;
  const auto page_bytes = static_cast<uint64_t>(sysconf(_SC_PAGESIZE));
  PrintGauge(out, "process_resident_memory_bytes", "Resident memory, with mapped files.",
             resident_pages * page_bytes);
  PrintGauge(out, "tercet_memory_anonymous_bytes", "Resident memory, without mapped files.",
             (resident_pages - file_pages) * page_bytes);
}

}  // namespace tercet::server
