#include "support/testing.h"

#include <cstdlib>
#include <fstream>
#include <sstream>

namespace tercet::test {

testing::AssertionResult IsOk(const absl::Status& status) {
  return status.ok() ? testing::AssertionSuccess() : testing::AssertionFailure() << status;
}

testing::AssertionResult IsError(const absl::Status& status, absl::StatusCode code,
                                 std::string_view text) {
  if (status.code() == code && std::string(status.message()).find(text) != std::string::npos) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure()
         << "expected " << code << " with \"" << text << "\", got " << status;
}

TempDir::TempDir() {
  std::string name = (std::filesystem::temp_directory_path() / "tercet-test-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) ADD_FAILURE() << "cannot create " << name;
  path_ = name;
}

TempDir::~TempDir() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path TempDir::Write(std::string_view name, std::string_view content) const {
  std::filesystem::path path = path_ / name;
  std::ofstream file(path, std::ios::binary);
  file << content;
  if (!file.flush()) ADD_FAILURE() << "cannot write " << path;
  return path;
}

std::string ReadFile(const std::filesystem::path& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) ADD_FAILURE() << "cannot read " << path;
  std::ostringstream content;
  content << file.rdbuf();
  return content.str();
}

std::optional<std::filesystem::path> SharedPath(std::string_view relative) {
  const char* setting = std::getenv("TERCET_SHARED_DIR");
  const std::filesystem::path path =
      std::filesystem::path(setting != nullptr ? setting : TERCET_SHARED_DIR) / relative;
  if (!std::filesystem::exists(path)) return std::nullopt;
  return std::filesystem::canonical(path);
}

}  // namespace tercet::test
