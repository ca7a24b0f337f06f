// The fields of Config by name, for validation and for files.
#pragma once

#include <absl/status/status.h>

#include <cstdint>
#include <span>
#include <string_view>

#include "tercet/config.h"

namespace tercet::config {

// A size, a count, a count of 64 bits or a flag: exactly one of the four members is set.
struct Setting {
  std::string_view name;
  uint64_t Config::* size = nullptr;
  uint32_t Config::* count = nullptr;
  uint64_t least = 0;
  uint64_t most = 0;
  uint64_t Config::* long_count = nullptr;
  bool Config::* flag = nullptr;

  uint64_t Get(const Config& config) const;
  // `value` must have passed Check.
  void Set(Config& config, uint64_t value) const;
  absl::Status Check(uint64_t value) const;
};

// Every field but the budget.
std::span<const Setting> Settings();

absl::Status CheckBudget(uint64_t budget_bytes);

}  // namespace tercet::config
