// A load's progress, on a terminal.
#pragma once

#include <chrono>
#include <functional>

#include "tercet/load.h"

namespace tercet::cli {

// Draws nothing unless standard error is a terminal, and erases itself when destroyed.
class ProgressBar {
 public:
  ProgressBar() = default;
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  // For LoadOptions::on_progress. The bar must outlive the load.
  std::function<void(const LoadProgress&)> Callback();

 private:
  using Clock = std::chrono::steady_clock;

  void Draw(const LoadProgress& progress);

  Clock::time_point start_ = Clock::now();
  Clock::time_point next_draw_ = start_;
};

}  // namespace tercet::cli
