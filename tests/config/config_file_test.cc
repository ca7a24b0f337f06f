#include "config/config_file.h"

#include "config/budget.h"
#include "support/testing.h"

namespace tercet::config {
namespace {

TEST(ConfigFileTest, OverridesAPresetAndItsBudgetFollows) {
  ASSERT_OK_AND_ASSIGN(const Config config,
                       ParseConfig("block_cache_bytes = '1GiB'\npreset = 'development'", "a.toml"));
  EXPECT_EQ(config.block_cache_bytes, 1024 * kMiB);
  EXPECT_EQ(config.write_buffer_bytes, 32 * kMiB);
  EXPECT_EQ(config.memory_budget_bytes, config.EstimatedMemoryBytes());
}

TEST(ConfigFileTest, KeepsABudgetThatItNames) {
  ASSERT_OK_AND_ASSIGN(
      const Config config,
      ParseConfig("memory = '1GB'\nblock_cache_bytes = 1_048_576\nthreads = 3", "a.toml"));
  EXPECT_EQ(config.memory_budget_bytes, 1024 * kMiB);
  EXPECT_EQ(config.block_cache_bytes, kMiB);
  EXPECT_EQ(config.threads, 3);
}

TEST(ConfigFileTest, KeepsAllVersionsUnlessTold) {
  ASSERT_OK_AND_ASSIGN(const Config all, ParseConfig("preset = 'development'", "a.toml"));
  EXPECT_THAT(all.Summary(), testing::HasSubstr("Versions kept      all"));
  ASSERT_OK_AND_ASSIGN(const Config some,
                       ParseConfig("keep_versions = 50\npreset = 'development'", "a.toml"));
  EXPECT_EQ(some.keep_versions, 50U);
  EXPECT_EQ(some.memory_budget_bytes, all.memory_budget_bytes);
  EXPECT_THAT(some.Summary(), testing::HasSubstr("the last 50 of each branch"));
}

TEST(ConfigFileTest, EmptyMeansTheDefaults) {
  ASSERT_OK_AND_ASSIGN(const Config config, ParseConfig("", "a.toml"));
  EXPECT_EQ(config.Summary(), Config::Detect().Summary());
}

TEST(ConfigFileTest, ErrorsGiveThePlaceAndTheRemedy) {
  struct Case {
    std::string_view text, message;
  };
  constexpr Case kCases[] = {
      {"\n  treads = 2", "a.toml:2:3: unknown setting 'treads'; did you mean 'threads'?"},
      {"block_cache = 1", "did you mean 'block_cache_bytes'?"},
      {"[cache]\nsize = 1", "a.toml:1:2: unknown setting 'cache'"},
      {R"("\u001b[2J" = 1)", R"(unknown setting '\u001B[2J')"},
      {"threads = 'two'", "a.toml:1:11: threads must be a positive whole number"},
      {"threads = 4294967297", "a.toml:1:11: threads is 4294967297, but must be at most 1024"},
      {"keep_versions = -1", "a.toml:1:17: keep_versions must be a positive whole number"},
      {"keep_versions = 5_000_000_000", "must be at most 1000000000"},
      {"write_buffers = 1", "at least 2"},
      {"block_cache_bytes = -1", "a.toml:1:21: block_cache_bytes must be a number of bytes"},
      {"memory = 'lots'", "a.toml:1:10: 'lots' is not a size"},
      {"memory = '1MB'", "a.toml:1:10: the memory budget is 1 MiB, but must be at least 64 MiB"},
      {"memory = 512MB", "on its own line"},
      {"preset = 1", "a.toml:1:10: preset must be a name"},
      {"preset = 'dev'", "a.toml:1:10: unknown preset 'dev'; did you mean 'development'?"},
      {"preset = 'development'\nmemory = '1GB'", "a.toml:2:10: preset and memory both"},
      {"memory = '128MB'\nblock_cache_bytes = '1GB'", "a.toml: the caches and write buffers need"},
  };
  for (const Case& c : kCases) {
    EXPECT_ERROR(ParseConfig(c.text, "a.toml"), kInvalidArgument, c.message) << c.text;
  }
}

TEST(ConfigFileTest, ReadsFiles) {
  const test::TempDir dir;
  ASSERT_OK_AND_ASSIGN(const Config config, Config::FromFile(dir.Write("a.toml", "threads = 7")));
  EXPECT_EQ(config.threads, 7);
  EXPECT_ERROR(Config::FromFile(dir.path() / "missing.toml"), kNotFound, "missing.toml");
  EXPECT_ERROR(Config::FromFile(dir.path()), kInvalidArgument, "is a directory");
  EXPECT_ERROR(Config::FromFile(dir.Write("big.toml", std::string(kMiB, '#'))), kInvalidArgument,
               "at most 16 KiB");
}

}  // namespace
}  // namespace tercet::config
