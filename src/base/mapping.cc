#include "base/mapping.h"

#include <sys/mman.h>

#include <cerrno>

#include "base/status.h"

namespace tercet::base {

absl::StatusOr<Mapping> Mapping::Of(const File& file, uint64_t bytes) {
  Mapping mapping;
  if (bytes == 0) return mapping;
  const void* data = mmap(nullptr, bytes, PROT_READ, MAP_SHARED, file.descriptor(), 0);
  if (data == MAP_FAILED) return SystemError(errno, "cannot map " + file.name());
  mapping.bytes_ = {static_cast<const char*>(data), bytes};
  return mapping;
}

Mapping::~Mapping() {
  if (!bytes_.empty()) munmap(const_cast<char*>(bytes_.data()), bytes_.size());
}

}  // namespace tercet::base
