// Keys as RocksDB holds them: big-endian IDs, one after the other.
#pragma once

#include <array>
#include <string_view>

#include "base/coding.h"
#include "kv/family.h"
#include "source/key.h"

namespace tercet::index {

constexpr kv::Family FamilyOf(IndexOrder order) { return static_cast<kv::Family>(order); }
static_assert(FamilyOf(IndexOrder::kGraphs) == kv::Family::kGraphs);

class EncodedKey {
 public:
  EncodedKey() = default;
  EncodedKey(const source::Key& key, size_t width) : size_(width * sizeof(TermId)) {
    for (size_t column = 0; column < source::kMaxKeyWidth; ++column) {
      base::StoreBigEndian(key[column].bits(), &bytes_[column * sizeof(TermId)]);
    }
  }

  // The least string that is greater than the key.
  static EncodedKey After(const source::Key& key, size_t width) {
    EncodedKey after(key, width);
    after.bytes_[after.size_++] = 0;
    return after;
  }

  std::string_view view() const { return {bytes_.data(), size_}; }

 private:
  std::array<char, sizeof(source::Key) + 1> bytes_;
  size_t size_ = 0;
};

}  // namespace tercet::index
