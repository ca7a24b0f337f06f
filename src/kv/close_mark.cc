#include "kv/close_mark.h"

#include <fcntl.h>

#include <fstream>
#include <string>

#include "base/status.h"
#include "kv/log_end.h"

namespace tercet::kv {
namespace {

// It has the manifest's name and size. One that is cut short gives a lesser size, which is
// harmless.
constexpr std::string_view kCloseMarkName = "CLOSED";

std::string CurrentManifest(const std::filesystem::path& directory) {
  std::string name;
  std::ifstream(directory / "CURRENT") >> name;
  return name;
}

}  // namespace

void WriteCloseMark(const std::filesystem::path& directory) {
  const std::string name = CurrentManifest(directory);
  std::error_code error;
  const uint64_t size = std::filesystem::file_size(directory / name, error);
  if (error) return;
  const auto mark = base::File::Open(directory / kCloseMarkName, O_WRONLY | O_CREAT | O_TRUNC);
  if (mark.ok()) mark->WriteAt(0, fmt::format("{} {}\n", name, size)).IgnoreError();
}

absl::Status CheckCloseMark(const std::filesystem::path& directory) {
  std::string name;
  uint64_t size = 0;
  if (!(std::ifstream(directory / kCloseMarkName) >> name >> size) ||
      name != CurrentManifest(directory)) {
    return absl::OkStatus();
  }
  // A writer may have replaced it since. Any other trouble with it is RocksDB's to report.
  const absl::StatusOr<base::File> manifest = base::File::Open(directory / name, O_RDONLY);
  if (!manifest.ok() || FindLogEnd(*manifest).value_or(size) >= size) return absl::OkStatus();
  return base::DataLoss("the store is damaged ({} has lost its end); restore it from a backup",
                        manifest->name());
}

}  // namespace tercet::kv
