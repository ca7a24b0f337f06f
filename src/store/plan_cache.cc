#include "store/plan_cache.h"

#include <algorithm>

namespace tercet::store {
namespace {

constexpr uint64_t kMostPlanCacheBytes = 64 * base::kMiB;
// The account is charged in whole steps, so that most queries do not touch it.
constexpr uint64_t kPlanCacheStepBytes = 256 * base::kKiB;

}  // namespace

PlanCache::PlanCache(std::shared_ptr<base::Scratch> scratch)
    : scratch_(std::move(scratch)),
      limit_bytes_(std::min(scratch_->memory.limit_bytes() / 32, kMostPlanCacheBytes)),
      reservation_(scratch_->memory) {}

std::shared_ptr<const CompiledQuery> PlanCache::Find(uint64_t version, std::string_view key) {
  const std::lock_guard lock(mutex_);
  if (!Serve(version)) return nullptr;
  const auto found = by_key_.find(key);
  if (found == by_key_.end()) return nullptr;
  entries_.splice(entries_.begin(), entries_, found->second);
  ++hits_;
  return found->second->query;
}

void PlanCache::Add(uint64_t version, std::string key, std::shared_ptr<const CompiledQuery> query,
                    uint64_t bytes) {
  bytes += key.size();
  const std::lock_guard lock(mutex_);
  if (!Serve(version) || bytes > limit_bytes_ || by_key_.contains(key)) return;
  entries_.push_front({std::move(key), std::move(query), bytes});
  by_key_.emplace(entries_.front().key, entries_.begin());
  bytes_ += bytes;
  while (entries_.size() > kMostPlans || bytes_ > limit_bytes_ || !Reserve()) DropOldest();
}

PlanCache::Counters PlanCache::counters() const {
  const std::lock_guard lock(mutex_);
  return {hits_, entries_.size(), bytes_};
}

bool PlanCache::Serve(uint64_t version) {
  if (version > version_) {
    version_ = version;
    while (!entries_.empty()) DropOldest();
    if (reservation_.bytes() > 0) reservation_.Release();
  }
  return version == version_;
}

bool PlanCache::Reserve() {
  const uint64_t wanted = bytes_ - (bytes_ % kPlanCacheStepBytes);
  return wanted == reservation_.bytes() || reservation_.TryResize(wanted);
}

void PlanCache::DropOldest() {
  bytes_ -= entries_.back().bytes;
  by_key_.erase(entries_.back().key);
  entries_.pop_back();
}

}  // namespace tercet::store
