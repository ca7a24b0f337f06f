// The bytes of a dense file, and what is known of their soundness.
#pragma once

#include <absl/status/status.h>

#include <atomic>
#include <cstdlib>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "base/mapping.h"

namespace tercet::dense {

using DamageListener = std::function<void(const absl::Status&)>;

// Threads may share one.
class Image {
 public:
  Image(base::Mapping mapping, std::string name, uint64_t identity, DamageListener on_damage)
      : mapping_(std::move(mapping)),
        name_(std::move(name)),
        identity_(identity),
        on_damage_(std::move(on_damage)) {}

  // Only for bytes within the file, and those that have been verified or are about to be.
  const char* at(uint64_t offset) const { return mapping_.bytes().data() + offset; }
  uint64_t identity() const { return identity_; }
  const std::string& name() const { return name_; }

  // Whether Damage has been called.
  bool damaged() const { return damaged_.load(std::memory_order_relaxed); }
  // The error for a part at `offset` that failed its check. The listener hears of the first.
  [[gnu::cold]] absl::Status Damage(uint64_t offset) const;

 private:
  const base::Mapping mapping_;
  const std::string name_;
  const uint64_t identity_;
  const DamageListener on_damage_;
  mutable std::atomic<bool> damaged_ = false;
};

// Which of a number of parts have been verified. Threads may share one. The memory is not touched
// until it is used, so that opening takes the same time at any size.
class Verified {
 public:
  Verified() = default;
  explicit Verified(uint64_t parts)
      : words_(static_cast<uint64_t*>(std::calloc((parts / 64) + 1, sizeof(uint64_t)))) {}

  // False if there was no memory.
  bool ok() const { return words_ != nullptr; }
  bool Has(uint64_t part) const {
    return (Word(part).load(std::memory_order_relaxed) >> (part % 64) & 1) != 0;
  }
  void Add(uint64_t part) const {
    Word(part).fetch_or(uint64_t{1} << (part % 64), std::memory_order_relaxed);
  }

 private:
  struct Free {
    void operator()(uint64_t* words) const { std::free(words); }
  };

  std::atomic_ref<uint64_t> Word(uint64_t part) const {
    return std::atomic_ref(words_.get()[part / 64]);
  }

  std::unique_ptr<uint64_t, Free> words_;
};

}  // namespace tercet::dense
