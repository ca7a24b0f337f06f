// What the machine, its container and the process's limits allow.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace tercet::config {

// The tightest limits on the process's control group and the groups above it.
struct CgroupLimits {
  std::optional<uint64_t> memory_bytes;
  // The CPU quota, rounded up to whole CPUs.
  std::optional<uint64_t> cpus;
};

// Reads cgroup v1 and v2. `root` stands for "/". Whatever cannot be read is no limit.
CgroupLimits ReadCgroupLimits(const std::filesystem::path& root = "/");

// The lesser of RAM and the cgroup limit.
uint64_t AvailableMemoryBytes();
// The lesser of the CPUs that the process may run on and the cgroup quota; at least 1.
uint32_t AvailableThreads();
// `wanted`, lowered if need be to leave a quarter of RLIMIT_NOFILE for other files.
uint32_t FitOpenFiles(uint32_t wanted);

}  // namespace tercet::config
