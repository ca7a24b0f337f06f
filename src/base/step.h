// Named steps of work on files, at which a test can end the process or make something else happen.
#pragma once

#include <atomic>
#include <string_view>

namespace tercet::base {

using StepHook = void (*)(std::string_view step);

// Null outside tests.
inline std::atomic<StepHook> step_hook = nullptr;

inline void Step(std::string_view step) {
  if (const StepHook hook = step_hook.load(std::memory_order_relaxed)) hook(step);
}

}  // namespace tercet::base
