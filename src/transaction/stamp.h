// The files that give a store's format version. What the version means is in migration.h.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>

namespace tercet::transaction {

inline constexpr std::string_view kStampName = "FORMAT";
// A stamp is written under one of these names before the work that earns it, and renamed after. So
// they mark a creation, and a step of migration, that has begun and not ended.
inline constexpr std::string_view kNewStampName = "FORMAT.new";
inline constexpr std::string_view kNextStampName = "FORMAT.next";

// Nothing if the file is missing or is not a stamp.
absl::StatusOr<std::optional<uint64_t>> ReadStamp(const std::filesystem::path& file);

// Whether a crash while the stamp of `version` was written can have left this file.
bool IsUnfinishedStamp(const std::filesystem::path& path, uint64_t version);

// Each of these is on disk when it returns.
absl::Status PrepareStamp(const std::filesystem::path& store, std::string_view name,
                          uint64_t version);
// Makes the prepared stamp the store's, atomically.
absl::Status InstallStamp(const std::filesystem::path& store, std::string_view name);

}  // namespace tercet::transaction
