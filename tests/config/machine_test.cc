#include "config/machine.h"

#include <sched.h>

#include "support/testing.h"

namespace tercet::config {
namespace {

// The limits on a machine that has just these files.
CgroupLimits LimitsOf(std::initializer_list<std::pair<std::string_view, std::string_view>> files) {
  const test::TempDir root;
  for (const auto& [name, content] : files) {
    std::filesystem::create_directories((root.path() / name).parent_path());
    root.Write(name, content);
  }
  return ReadCgroupLimits(root.path());
}

TEST(CgroupTest, V2TakesTheTightestOfNestedGroups) {
  const CgroupLimits limits = LimitsOf({
      {"proc/self/cgroup", "0::/a/b:1/c\n"},
      {"proc/self/mountinfo", "30 23 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"},
      {"cg/a/memory.max", "3000\n"},
      {"cg/a/cpu.max", "250000 100000\n"},
      {"cg/a/b:1/memory.max", "2000\n"},
      {"cg/a/b:1/c/memory.max", "max\n"},
      {"cg/a/b:1/c/cpu.max", "max 100000\n"},
      {"cg/other/memory.max", "1\n"},
  });
  EXPECT_EQ(limits.memory_bytes, 2000);
  EXPECT_EQ(limits.cpus, 3);
}

TEST(CgroupTest, V1HasAHierarchyForEachController) {
  const CgroupLimits limits = LimitsOf({
      {"proc/self/cgroup", "5:cpuset:/x\n4:memory:/a/b\n3:cpu,cpuacct:/c\n0::/\n"},
      {"proc/self/mountinfo",
       "33 32 0:30 / /cg/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
       "36 32 0:33 / /cg/memory rw - cgroup cgroup rw,memory\n"},
      {"cg/memory/a/memory.limit_in_bytes", "5000\n"},
      {"cg/memory/a/b/memory.limit_in_bytes", "9223372036854771712\n"},
      {"cg/cpu/cpu.cfs_quota_us", "-1\n"},
      {"cg/cpu/cpu.cfs_period_us", "100000\n"},
      {"cg/cpu/c/cpu.cfs_quota_us", "50000\n"},
      {"cg/cpu/c/cpu.cfs_period_us", "100000\n"},
  });
  EXPECT_EQ(limits.memory_bytes, 5000);
  EXPECT_EQ(limits.cpus, 1);
}

TEST(CgroupTest, AContainerMountsOnlyItsOwnGroup) {
  const CgroupLimits limits = LimitsOf({
      {"proc/self/cgroup", "4:memory:/docker/1f/job\n"},
      {"proc/self/mountinfo", "36 32 0:33 /docker/1f /cg ro - cgroup cgroup rw,memory\n"},
      {"cg/memory.limit_in_bytes", "7000\n"},
      {"cg/job/memory.limit_in_bytes", "6000\n"},
  });
  EXPECT_EQ(limits.memory_bytes, 6000);
  EXPECT_EQ(limits.cpus, std::nullopt);
}

TEST(CgroupTest, MissingOrGarbledFilesAreNoLimit) {
  EXPECT_EQ(LimitsOf({}).memory_bytes, std::nullopt);
  EXPECT_EQ(LimitsOf({{"proc/self/cgroup", "0::/\n:\n"}, {"proc/self/mountinfo", "- cgroup2\n"}})
                .memory_bytes,
            std::nullopt);
}

TEST(MachineTest, ThreadsFollowTheCpuAffinity) {
  cpu_set_t before;
  ASSERT_EQ(sched_getaffinity(0, sizeof before, &before), 0);
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  ASSERT_EQ(sched_setaffinity(0, sizeof one, &one), 0);
  EXPECT_EQ(AvailableThreads(), 1);
  EXPECT_EQ(sched_setaffinity(0, sizeof before, &before), 0);
}

}  // namespace
}  // namespace tercet::config
