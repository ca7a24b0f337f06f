// Ctrl-C, SIGTERM and SIGHUP, for commands that have something to clean up.
#pragma once

#include <absl/status/status.h>

#include <stop_token>

namespace tercet::cli {

// From the first call on, one of these signals requests a stop through the token instead of ending
// the process. A second signal ends it at once.
std::stop_token StopOnInterrupt();

// Cancelled if such a signal has arrived.
absl::Status CheckInterrupt();

// Waits until `descriptor` can be read without blocking. Cancelled if a signal comes first.
absl::Status AwaitInput(int descriptor);

// If a signal has arrived, ends the process by it, so that a calling shell stops too.
void ExitIfInterrupted();

}  // namespace tercet::cli
