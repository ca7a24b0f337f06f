// A whole store as one .tercet file.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <stop_token>

#include "tercet/history.h"

namespace tercet {

// Whether Store::Open takes `path` for a file rather than a folder: it is a file that starts as
// .tercet files do, or its name ends in .tercet and it is no folder.
bool IsSingleFile(const std::filesystem::path& path);

struct PackOptions {
  Revision revision = {};
  // Whether to replace a file that exists. Otherwise that is AlreadyExists.
  bool overwrite = false;
  std::stop_token stop = {};
};

struct PackReport {
  uint64_t commit = 0;
  uint64_t statements = 0;
  uint64_t terms = 0;
  // The file's size.
  uint64_t bytes = 0;
  std::chrono::nanoseconds duration = {};
};

}  // namespace tercet
