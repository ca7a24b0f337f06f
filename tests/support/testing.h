// Assertions on absl::Status, and files for tests.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace tercet::test {

inline absl::Status StatusOf(const absl::Status& status) { return status; }
template <typename T>
absl::Status StatusOf(const absl::StatusOr<T>& result) {
  return result.status();
}

testing::AssertionResult IsOk(const absl::Status& status);
testing::AssertionResult IsError(const absl::Status& status, absl::StatusCode code,
                                 std::string_view text);

// The value of a result. An error fails the test and ends it, by an exception.
template <typename T>
T Must(absl::StatusOr<T> result) {
  if (!result.ok()) throw std::runtime_error(result.status().ToString());
  return *std::move(result);
}

// A new folder, removed with its contents when the object goes.
class TempDir {
 public:
  TempDir();
  TempDir(const TempDir&) = delete;
  TempDir& operator=(const TempDir&) = delete;
  ~TempDir();

  const std::filesystem::path& path() const { return path_; }
  // Writes a file into the folder and returns its path.
  std::filesystem::path Write(std::string_view name, std::string_view content) const;

 private:
  std::filesystem::path path_;
};

std::string ReadFile(const std::filesystem::path& path);

// The path of `relative` among the public test suites and real files, or nothing if it is not
// there. The environment variable TERCET_SHARED_DIR overrides the CMake setting of that name.
std::optional<std::filesystem::path> SharedPath(std::string_view relative);

}  // namespace tercet::test

#define ASSERT_OK(...) ASSERT_TRUE(::tercet::test::IsOk(::tercet::test::StatusOf(__VA_ARGS__)))
#define EXPECT_OK(...) EXPECT_TRUE(::tercet::test::IsOk(::tercet::test::StatusOf(__VA_ARGS__)))

// EXPECT_ERROR(Parse("x"), kInvalidArgument, "part of the message")
#define EXPECT_ERROR(expression, code, text) \
  EXPECT_TRUE(                               \
      ::tercet::test::IsError(::tercet::test::StatusOf(expression), absl::StatusCode::code, text))

#define TERCET_TEST_JOIN_TOKENS(a, b) a##b
#define TERCET_TEST_JOIN(a, b) TERCET_TEST_JOIN_TOKENS(a, b)
#define ASSERT_OK_AND_ASSIGN(target, ...)                         \
  auto TERCET_TEST_JOIN(result_on_line_, __LINE__) = __VA_ARGS__; \
  ASSERT_OK(TERCET_TEST_JOIN(result_on_line_, __LINE__));         \
  target = *std::move(TERCET_TEST_JOIN(result_on_line_, __LINE__))
