#include "tercet/config.h"

#include <sys/resource.h>

#include "config/budget.h"
#include "config/config_file.h"
#include "config/machine.h"
#include "support/testing.h"

namespace tercet::config {
namespace {

TEST(PresetTest, HoldsThePublishedSettings) {
  struct Case {
    std::string_view name;
    uint64_t cache_mib, buffer_mib;
    uint32_t buffers, open_files;
  };
  constexpr Case kCases[] = {
      {"development", 128, 32, 2, 256},
      {"production_high_memory", 4096, 128, 4, 4096},
      {"production_low_memory", 256, 32, 2, 512},
      {"write_heavy", 1024, 256, 4, 2048},
  };
  std::vector<std::string> names;
  for (const Case& c : kCases) {
    SCOPED_TRACE(c.name);
    names.emplace_back(c.name);
    ASSERT_OK_AND_ASSIGN(const Config config, Config::Preset(c.name));
    EXPECT_EQ(config.block_cache_bytes, c.cache_mib * kMiB);
    EXPECT_EQ(config.write_buffer_bytes, c.buffer_mib * kMiB);
    EXPECT_EQ(config.write_buffers, c.buffers);
    EXPECT_EQ(config.max_open_files, FitOpenFiles(c.open_files));
    EXPECT_EQ(config.EstimatedMemoryBytes(),
              (c.cache_mib + c.buffer_mib * c.buffers * 6) * kMiB * 4 / 3);
    EXPECT_EQ(config.memory_budget_bytes, config.EstimatedMemoryBytes());
    EXPECT_EQ(config.index_and_filter_bytes, config.memory_budget_bytes / 10);
  }
  EXPECT_EQ(Config::PresetNames(), names);
}

TEST(PresetTest, SuggestsTheNearestName) {
  EXPECT_ERROR(Config::Preset("write-heavy"), kInvalidArgument, "did you mean 'write_heavy'");
  EXPECT_ERROR(Config::Preset("low"), kInvalidArgument, "did you mean 'production_low_memory'");
}

TEST(PresetTest, RespectsTheLimitOnOpenFiles) {
  rlimit before = {};
  ASSERT_EQ(getrlimit(RLIMIT_NOFILE, &before), 0);
  const rlimit lowered = {100, before.rlim_max};
  ASSERT_EQ(setrlimit(RLIMIT_NOFILE, &lowered), 0);
  const absl::StatusOr<Config> preset = Config::Preset("write_heavy");
  const Config detected = Config::Detect();
  ASSERT_EQ(setrlimit(RLIMIT_NOFILE, &before), 0);
  ASSERT_OK(preset);
  EXPECT_EQ(preset->max_open_files, 75);
  EXPECT_EQ(detected.max_open_files, 75);
}

TEST(BudgetTest, SplitsInFixedShares) {
  ASSERT_OK_AND_ASSIGN(const Config config, Config::ForBudget(2400 * kMiB));
  EXPECT_EQ(config.block_cache_bytes, 960 * kMiB);
  EXPECT_EQ(config.TotalWriteBufferBytes(), 840 * kMiB);
  EXPECT_EQ(config.write_buffer_bytes, 70 * kMiB);
  EXPECT_EQ(config.index_and_filter_bytes, 240 * kMiB);
  EXPECT_EQ(config.EstimatedMemoryBytes(), 2400 * kMiB);
}

TEST(BudgetTest, EveryBudgetHoldsItsEstimate) {
  for (uint64_t budget = kSmallestBudgetBytes; budget <= kLargestSizeBytes; budget += budget / 7) {
    SCOPED_TRACE(budget);
    ASSERT_OK_AND_ASSIGN(const Config config, Config::ForBudget(budget));
    EXPECT_OK(config.Validate());
    EXPECT_LE(config.EstimatedMemoryBytes(), budget);
    EXPECT_LE(config.write_buffer_bytes, 256 * kMiB);
    const bool room_for_full_buffers = budget * 35 / 100 >= kMiB * 32 * 2 * 6;
    EXPECT_EQ(config.write_buffer_bytes >= 32 * kMiB, room_for_full_buffers);
  }
}

TEST(BudgetTest, RefusesBudgetsOutOfRange) {
  EXPECT_ERROR(Config::ForBudget(64 * kMiB - 1), kInvalidArgument, "at least 64 MiB");
  EXPECT_ERROR(Config::ForBudget(UINT64_MAX), kInvalidArgument, "at most 1 PiB");
}

TEST(BudgetTest, DefaultsToFourFifthsOfTheMemoryAvailable) {
  const Config config = Config::Detect();
  EXPECT_OK(config.Validate());
  EXPECT_EQ(config.memory_budget_bytes, AvailableMemoryBytes() * 4 / 5);
}

TEST(ConfigTest, ValidateNamesTheSetting) {
  ASSERT_OK_AND_ASSIGN(const Config sound, Config::ForBudget(512 * kMiB));
  Config config = sound;
  config.threads = 0;
  EXPECT_ERROR(config.Validate(), kInvalidArgument, "threads is 0, but must be at least 1");
  config = sound;
  config.block_cache_bytes = 512 * kMiB;
  EXPECT_ERROR(config.Validate(), kInvalidArgument, "the memory budget is 512 MiB");
  EXPECT_ERROR(Config().Validate(), kInvalidArgument, "memory budget");
}

TEST(ConfigTest, TheAdjacencyCacheIsAPartOfTheBlockCache) {
  EXPECT_EQ(test::Must(Config::Preset("development")).adjacency_cache_bytes, 32 * kMiB);
  EXPECT_EQ(test::Must(ParseConfig("block_cache_bytes = '8MB'", "a")).adjacency_cache_bytes,
            2 * kMiB);
  ASSERT_OK_AND_ASSIGN(Config config, ParseConfig("adjacency_cache_bytes = 0", "a"));
  EXPECT_EQ(config.adjacency_cache_bytes, 0U);
  EXPECT_EQ(config.memory_budget_bytes, Config::Detect().memory_budget_bytes);
  config = test::Must(Config::ForBudget(1000 * kMiB));
  EXPECT_EQ(config.adjacency_cache_bytes, 100 * kMiB);
  config.adjacency_cache_bytes = 401 * kMiB;
  EXPECT_ERROR(config.Validate(), kInvalidArgument,
               "a part of block_cache_bytes, which is 400 MiB");
}

TEST(ConfigTest, SummaryShowsSizesInUnits) {
  ASSERT_OK_AND_ASSIGN(const Config config, Config::Preset("development"));
  EXPECT_THAT(config.Summary(), testing::HasSubstr("682.7 MiB"));
  EXPECT_THAT(config.Summary(), testing::HasSubstr("2 x 32 MiB"));
}

}  // namespace
}  // namespace tercet::config
