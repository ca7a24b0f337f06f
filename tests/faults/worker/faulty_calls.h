// Takes the place of the C library's calls that change files, for RocksDB and for our own code.
// Under one folder they are traced and can be made to fail, and syncs are only noted.
#pragma once

#include <string>

#include "faults/protocol.h"

namespace tercet::faults {

// Call it first. `root` is absolute and has no links. The trace goes to that descriptor.
void WatchFolder(const std::string& root, int trace);

void Arm(Fault fault, uint64_t countdown, uint64_t seed);
// Ends a full disk.
void FreeDisk();

[[noreturn]] void KillBetweenCalls();

bool HasStruck();
// Since the last call.
CallCounts TakeCallCounts();

}  // namespace tercet::faults
