#include "dense/image.h"

#include "base/status.h"

namespace tercet::dense {

absl::Status Image::Damage(uint64_t offset) const {
  absl::Status error =
      base::DataLoss("{} is damaged near byte {}; get a sound copy of the file", name_, offset);
  if (!damaged_.exchange(true) && on_damage_) {
    on_damage_(base::DataLoss("{} is damaged near byte {}", name_, offset));
  }
  return error;
}

}  // namespace tercet::dense
