// The records of a .tercet file that follow from its base, and those that a new base keeps.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <stop_token>

#include "dense/tail/tail.h"
#include "transaction/records.h"

namespace tercet::transaction {

// How far the terms of a file of so many bytes may be numbered. Arrays are sized by that number, so
// a file cannot be taken at its word.
uint64_t MostSequenceNumbers(uint64_t file_bytes);

// What the catalog stands for: the head, the prefixes, and one commit before which all are
// forgotten.
absl::StatusOr<std::shared_ptr<const dense::Run>> ImpliedRecords(
    const dense::File& base, const std::shared_ptr<base::Scratch>& scratch);

// Whether `head` can be that of `tail`.
bool FitsFile(const Head& head, const dense::Tail& tail);

// The tail for `base`, which holds main's version, the dictionary and the prefixes of `records`.
absl::StatusOr<std::shared_ptr<const dense::ListedRun>> LiveRecords(
    const kv::Snapshot& records, Head head, const dense::File& base,
    const std::shared_ptr<base::Scratch>& scratch, const std::stop_token& stop);

}  // namespace tercet::transaction
