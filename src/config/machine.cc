#include "config/machine.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <fstream>
#include <string>
#include <string_view>
#include <vector>

#include "config/budget.h"

namespace tercet::config {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> ReadLines(const fs::path& path) {
  std::vector<std::string> lines;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) lines.push_back(line);
  return lines;
}

std::vector<std::string_view> SplitAt(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (size_t end = 0; (end = text.find(separator)) != std::string_view::npos;) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

bool ListHas(std::string_view comma_list, std::string_view item) {
  const std::vector<std::string_view> items = SplitAt(comma_list, ',');
  return std::ranges::find(items, item) != items.end();
}

// The number at `position` in a one-line file. "max" and -1, which mean no limit, give nothing.
std::optional<uint64_t> ReadLimit(const fs::path& path, size_t position = 0) {
  const std::vector<std::string> lines = ReadLines(path);
  if (lines.empty()) return std::nullopt;
  const std::vector<std::string_view> words = SplitAt(lines.front(), ' ');
  if (position >= words.size()) return std::nullopt;
  const std::string_view word = words[position];
  uint64_t value = 0;
  std::from_chars(word.data(), word.data() + word.size(), value);
  if (value == 0) return std::nullopt;
  return value;
}

std::optional<uint64_t> WholeCpus(std::optional<uint64_t> quota, std::optional<uint64_t> period) {
  if (!quota || !period) return std::nullopt;
  return (*quota - 1) / *period + 1;
}

void Tighten(std::optional<uint64_t>& limit, std::optional<uint64_t> other) {
  if (other && (!limit || *other < *limit)) limit = other;
}

// The process's group in the hierarchy of a v1 controller, or in the v2 hierarchy for "".
std::optional<fs::path> OwnGroup(const fs::path& root, std::string_view controller) {
  // Each line is "ID:CONTROLLERS:PATH", and the path may hold colons.
  for (const std::string& line : ReadLines(root / "proc/self/cgroup")) {
    const std::vector<std::string_view> fields = SplitAt(line, ':');
    if (fields.size() >= 3 && ListHas(fields[1], controller)) {
      return line.substr(fields[0].size() + fields[1].size() + 2);
    }
  }
  return std::nullopt;
}

// The folders of that group and of the groups above it, as far as they are mounted.
std::vector<fs::path> GroupFolders(const fs::path& root, std::string_view controller) {
  std::vector<fs::path> folders;
  const std::optional<fs::path> group = OwnGroup(root, controller);
  if (!group) return folders;
  // Each line is "ID PARENT DEVICE ROOT MOUNT_POINT OPTIONS [TAG...] - TYPE SOURCE OPTIONS".
  for (const std::string& line : ReadLines(root / "proc/self/mountinfo")) {
    const std::vector<std::string_view> fields = SplitAt(line, ' ');
    if (fields.size() < 10) continue;
    const std::string_view type = fields[fields.size() - 3];
    const bool wanted = controller.empty() ? type == "cgroup2"
                                           : type == "cgroup" && ListHas(fields.back(), controller);
    if (!wanted) continue;
    folders.push_back(root / fs::path(fields[4]).relative_path());
    // A container often mounts only its own part of the hierarchy.
    for (const fs::path& step : group->lexically_relative(fields[3])) {
      if (step == "." || step == "..") break;
      folders.push_back(folders.back() / step);
    }
  }
  return folders;
}

}  // namespace

CgroupLimits ReadCgroupLimits(const fs::path& root) {
  CgroupLimits limits;
  for (const fs::path& folder : GroupFolders(root, "")) {
    Tighten(limits.memory_bytes, ReadLimit(folder / "memory.max"));
    Tighten(limits.cpus,
            WholeCpus(ReadLimit(folder / "cpu.max"), ReadLimit(folder / "cpu.max", 1)));
  }
  for (const fs::path& folder : GroupFolders(root, "memory")) {
    Tighten(limits.memory_bytes, ReadLimit(folder / "memory.limit_in_bytes"));
  }
  for (const fs::path& folder : GroupFolders(root, "cpu")) {
    Tighten(limits.cpus, WholeCpus(ReadLimit(folder / "cpu.cfs_quota_us"),
                                   ReadLimit(folder / "cpu.cfs_period_us")));
  }
  return limits;
}

uint64_t AvailableMemoryBytes() {
  const auto pages = static_cast<uint64_t>(std::max(sysconf(_SC_PHYS_PAGES), 0L));
  const uint64_t ram_bytes = pages * static_cast<uint64_t>(sysconf(_SC_PAGESIZE));
  return std::min(ram_bytes, ReadCgroupLimits().memory_bytes.value_or(ram_bytes));
}

uint32_t AvailableThreads() {
  cpu_set_t allowed;
  const int64_t cpus = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                           ? CPU_COUNT(&allowed)
                           : sysconf(_SC_NPROCESSORS_ONLN);
  const auto threads = static_cast<uint64_t>(std::clamp<int64_t>(cpus, 1, kMostThreads));
  return static_cast<uint32_t>(std::min(threads, ReadCgroupLimits().cpus.value_or(threads)));
}

uint32_t FitOpenFiles(uint32_t wanted) {
  rlimit limit = {};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return wanted;
  const uint64_t allowed = std::max<uint64_t>(limit.rlim_cur / 4 * 3, kFewestOpenFiles);
  return static_cast<uint32_t>(std::min<uint64_t>(wanted, allowed));
}

}  // namespace tercet::config
