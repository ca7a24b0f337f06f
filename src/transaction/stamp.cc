#include "transaction/stamp.h"

#include <fcntl.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "base/file.h"
#include "base/status.h"

namespace tercet::transaction {
namespace {

constexpr std::string_view kStampStart = "tercet-store ";

std::string StampText(uint64_t version) { return fmt::format("{}{}\n", kStampStart, version); }

}  // namespace

absl::StatusOr<std::optional<uint64_t>> ReadStamp(const std::filesystem::path& file) {
  std::error_code ignored;  // Opening it reports that.
  const std::filesystem::file_status status = std::filesystem::status(file, ignored);
  if (exists(status) && !is_regular_file(status)) return std::nullopt;
  const absl::StatusOr<base::File> stamp = base::File::Open(file, O_RDONLY);
  if (absl::IsNotFound(stamp.status())) return std::nullopt;
  RETURN_IF_ERROR(stamp.status());
  std::array<char, 64> buffer = {};
  ASSIGN_OR_RETURN(const size_t size, stamp->ReadAt(0, buffer));
  uint64_t version = 0;
  if (!std::string_view(buffer.data(), size).starts_with(kStampStart) ||
      std::from_chars(&buffer[kStampStart.size()], buffer.data() + size, version).ec !=
          std::errc() ||
      version == 0) {
    return std::nullopt;
  }
  return version;
}

bool IsUnfinishedStamp(const std::filesystem::path& path, uint64_t version) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return false;
  const absl::StatusOr<base::File> file = base::File::Open(path, O_RDONLY);
  std::array<char, 64> buffer = {};
  const absl::StatusOr<size_t> size = file.ok() ? file->ReadAt(0, buffer) : file.status();
  const std::string whole = StampText(version);
  return size.ok() && *size <= whole.size() &&
         std::ranges::equal(std::span(buffer).first(*size), std::span(whole).first(*size),
                            [](char found, char wanted) { return found == wanted || found == 0; });
}

absl::Status PrepareStamp(const std::filesystem::path& store, std::string_view name,
                          uint64_t version) {
  // It is not truncated: a second attempt writes the same bytes, and must not blank them meanwhile.
  ASSIGN_OR_RETURN(const base::File stamp, base::File::Open(store / name, O_WRONLY | O_CREAT));
  RETURN_IF_ERROR(stamp.WriteAt(0, StampText(version)));
  RETURN_IF_ERROR(stamp.Sync());
  return base::SyncDirectory(store);
}

absl::Status InstallStamp(const std::filesystem::path& store, std::string_view name) {
  std::error_code error;
  std::filesystem::rename(store / name, store / kStampName, error);
  if (error) return base::SystemError(error.value(), "cannot stamp " + store.string());
  return base::SyncDirectory(store);
}

}  // namespace tercet::transaction
