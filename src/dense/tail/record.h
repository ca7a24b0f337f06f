// The records of a file's tail. docs/single-file.md specifies the bytes.
#pragma once

#include <absl/status/statusor.h>

#include <compare>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/file.h"
#include "dense/format.h"
#include "kv/family.h"

namespace tercet::dense {

// Entries sort by this.
struct EntryKey {
  kv::Family family = {};
  std::string_view key;

  friend std::strong_ordering operator<=>(const EntryKey&, const EntryKey&) = default;
};

// Sets one key, or deletes it.
struct Entry {
  EntryKey name;
  bool deletes = false;
  std::string_view value;
  // All of it, as it is stored.
  size_t bytes = 0;
};

// All of an entry but its value, which is to follow.
void AppendEntryStart(const Entry& entry, std::string& out);
// Reads the entry at the start of `bytes`, looking only at its header. False if it is malformed.
bool ParseEntry(std::string_view bytes, Entry& entry);

// A record is this header, its body, and a checksum for each page of the body. The body is the
// entries, then a table of their offsets in the order of their keys.
struct RecordHeader {
  static constexpr size_t kBytes = (3 * sizeof(uint64_t)) + kSealBytes;

  uint64_t entry_bytes = 0;
  uint64_t entries = 0;
  // Roughly what vacuuming would free of the tail up to the record's end. It is 0 only in the
  // record that vacuuming writes.
  uint64_t garbage_bytes = 0;

  size_t offset_bytes() const;
  uint64_t body_bytes() const { return entry_bytes + (entries * offset_bytes()); }
  uint64_t pages() const { return (body_bytes() + kPageBytes - 1) / kPageBytes; }
  uint64_t record_bytes() const { return kBytes + body_bytes() + (pages() * kSealBytes); }
};

// Where a record lies.
struct RecordPlace {
  uint64_t identity = 0;
  uint64_t offset = 0;

  uint64_t body() const { return offset + RecordHeader::kBytes; }
  // Of the `bytes` that make up a page of the body.
  uint64_t Checksum(uint64_t page, std::string_view bytes) const;
};

// Nothing if `bytes` do not start with a sound header, or if the record would end past `limit`.
std::optional<RecordHeader> DecodeRecordHeader(std::string_view bytes, const RecordPlace& place,
                                               uint64_t limit);

// `offsets` are those of the entries, sorted by key. Returns where the record ends.
absl::StatusOr<uint64_t> WriteRecord(const base::File& file, const RecordPlace& place,
                                     std::string_view entries, std::span<const uint64_t> offsets,
                                     uint64_t garbage_bytes);

// Where the whole and sound records that start at `place` end. A writer may cut the file meanwhile.
absl::StatusOr<uint64_t> EndOfSoundRecords(const base::File& file, RecordPlace place);

}  // namespace tercet::dense
