// Sorted keys in a temporary file.
//
// A key is two bytes that hold four lengths, and then each ID's difference in bits from the key
// before, in that many bytes. That needs no branches, and a third of the space.
#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "base/coding.h"
#include "base/spill.h"
#include "base/status.h"
#include "source/key.h"

namespace tercet::load {

struct KeyRun {
  // Every so many keys, one is written in full and marked as a place to start reading.
  static constexpr uint64_t kKeysPerMark = 8192;
  // With the room that the last ID's eight-byte access may overrun.
  static constexpr size_t kMostKeyBytes = sizeof(uint16_t) + sizeof(source::Key);

  struct Mark {
    source::Key key;
    uint64_t offset;
  };

  base::SpillRange range;
  std::vector<Mark> marks;
  uint64_t keys = 0;
};

class KeyRunWriter {
 public:
  KeyRunWriter(base::SpillWriter& out, size_t width)
      : out_(out), width_(width), begin_(out.offset()) {}

  // `id_at(column)` gives the key's IDs.
  template <typename IdAt>
  void Write(IdAt id_at) {
    const bool marked = run_.keys++ % KeyRun::kKeysPerMark == 0;
    if (marked) last_ = {};
    char* const header = out_.Room(KeyRun::kMostKeyBytes);
    char* end = header + sizeof(uint16_t);
    unsigned lengths = 0;
    for (size_t column = 0, width = width_; column < width; ++column) {
      const TermId id = id_at(column);
      const uint64_t difference = id.bits() ^ std::exchange(last_[column], id).bits();
      const unsigned length = (std::bit_width(difference | 1) + 7 - (difference == 0 ? 1 : 0)) / 8;
      base::StoreUnaligned(difference, end);
      end += length;
      lengths |= length << (4 * column);
    }
    base::StoreUnaligned(static_cast<uint16_t>(lengths), header);
    if (marked) run_.marks.push_back({last_, out_.offset()});
    out_.Advance(end);
  }

  absl::StatusOr<KeyRun> Finish() {
    ASSIGN_OR_RETURN(run_.range, out_.Flush(begin_));
    return std::move(run_);
  }

 private:
  base::SpillWriter& out_;
  size_t width_;
  uint64_t begin_;
  KeyRun run_;
  source::Key last_;
};

class KeyRunReader {
 public:
  // Starts at the last mark that is not after `first`, so some lesser keys may come.
  KeyRunReader(const KeyRun& run, const source::Key& first, size_t width, size_t buffer_bytes)
      : in_(RangeFrom(run, first), buffer_bytes), width_(width) {}

  // False at the end and after an error.
  bool Next() {
    if (in_.at_end()) return false;
    if (count_++ % KeyRun::kKeysPerMark == 0) key_ = {};
    const char* at = in_.Peek(KeyRun::kMostKeyBytes);
    unsigned lengths = base::LoadUnaligned<uint16_t>(at);
    at += sizeof(uint16_t);
    for (size_t column = 0; column < width_; ++column, lengths >>= 4) {
      const unsigned length = lengths & 15;
      // Two shifts, since one by 64 is undefined.
      const uint64_t mask = ~(~uint64_t{0} << (4 * length) << (4 * length));
      key_[column] = TermId(key_[column].bits() ^ (base::LoadUnaligned<uint64_t>(at) & mask));
      at += length;
    }
    in_.Advance(at);
    return in_.status().ok();
  }
  const source::Key& key() const { return key_; }
  const absl::Status& status() const { return in_.status(); }

 private:
  static base::SpillRange RangeFrom(const KeyRun& run, const source::Key& first) {
    base::SpillRange range = run.range;
    const auto after = std::ranges::upper_bound(run.marks, first, std::less(), &KeyRun::Mark::key);
    if (after != run.marks.begin()) range.begin = std::prev(after)->offset;
    return range;
  }

  base::SpillReader in_;
  size_t width_;
  uint64_t count_ = 0;
  source::Key key_;
};

}  // namespace tercet::load
