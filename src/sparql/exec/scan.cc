#include "sparql/exec/scan.h"

#include <algorithm>

#include "base/status.h"
#include "source/inline_id.h"
#include "source/key_reader.h"
#include "sparql/exec/row_block.h"

namespace tercet::sparql {
namespace {

using source::Key;
using source::KeyRange;

// The first batches are small, so that a LIMIT above stops before much is read.
constexpr size_t kFirstScanRows = 16;
constexpr size_t kFirstFastScanRows = 128;

// Reads the ranges of a scan one after another.
class RangeReader {
 public:
  RangeReader(const ScanSpec& spec, const KeyRange& part, const source::KeySet& keys)
      : keys_(keys), order_(spec.order), part_(part), rest_(spec.ranges) {}

  // Reads from one range only, and gives none only at the end of the last.
  absl::StatusOr<size_t> Read(const source::Columns& columns, size_t capacity) {
    while (reading_ || NextRange()) {
      if (!std::exchange(reading_, true)) {
        if (cursor_ == nullptr) cursor_ = keys_.OpenCursor(order_);
        cursor_->Seek(range_);
      }
      ASSIGN_OR_RETURN(const size_t count, cursor_->Next(columns, capacity));
      reading_ = count == capacity;
      if (count > 0) return count;
    }
    return 0;
  }
  // Whether the range that was read last may have more.
  bool reading() const { return reading_; }

  // Goes on after `run`, in which it is. Returns the run's length, if that is wanted.
  absl::StatusOr<uint64_t> SkipRun(const KeyRange& run, size_t columns, bool wants_length) {
    KeyRange after = {run.first, range_.last};
    after.first[columns - 1] = TermId(after.first[columns - 1].bits() + 1);
    reading_ = !(after.last < after.first);
    if (reading_) cursor_->Seek(after);
    if (!wants_length) return 0;
    return keys_.Count(order_,
                       {std::max(run.first, range_.first), std::min(run.last, range_.last)});
  }

  absl::StatusOr<uint64_t> Count(const Context& context) {
    uint64_t total = 0;
    while (NextRange()) {
      if (keys_.IsFast() || range_ == KeyRange()) {
        ASSIGN_OR_RETURN(const uint64_t count, keys_.Count(order_, range_));
        total += count;
        continue;
      }
      if (cursor_ == nullptr) cursor_ = keys_.OpenCursor(order_);
      cursor_->Seek(range_);
      for (size_t count = kKeysPerCheck; count == kKeysPerCheck; total += count) {
        RETURN_IF_ERROR(context.CheckLimits());
        ASSIGN_OR_RETURN(count, cursor_->Next({}, kKeysPerCheck));
      }
    }
    return total;
  }

 private:
  static constexpr size_t kKeysPerCheck = 8192;

  bool NextRange() {
    for (; !rest_.empty(); rest_ = rest_.subspan(1)) {
      range_ = {std::max(rest_[0].first, part_.first), std::min(rest_[0].last, part_.last)};
      if (range_.last < range_.first) continue;
      rest_ = rest_.subspan(1);
      return true;
    }
    return false;
  }

  const source::KeySet& keys_;
  const IndexOrder order_;
  const KeyRange part_;
  std::span<const KeyRange> rest_;
  std::unique_ptr<source::Cursor> cursor_;
  KeyRange range_;
  bool reading_ = false;
};

// The columns of `out` for those of the keys.
source::Columns TargetsOf(const ScanSpec& spec, BatchBuffer& out) {
  source::Columns targets = {};
  for (size_t column = 0; column < targets.size(); ++column) {
    if (spec.variables[column]) targets[column] = out.Find(*spec.variables[column]);
  }
  return targets;
}

class KeyScan final : public Operator {
 public:
  KeyScan(const ScanSpec& spec, const KeyRange& part, Context& context)
      : context_(context),
        reader_(spec, part, context.keys()),
        out_(spec.Output()),
        targets_(TargetsOf(spec, out_)),
        capacity_(context.keys().IsFast() ? kFirstFastScanRows : kFirstScanRows) {}

  absl::StatusOr<Batch*> Next() override {
    ASSIGN_OR_RETURN(const size_t count, reader_.Read(targets_, capacity_));
    capacity_ = std::min(capacity_ * 4, kBatchRows);
    return count == 0 ? nullptr : out_.View(count);
  }
  absl::StatusOr<uint64_t> Count() override { return reader_.Count(context_); }

 private:
  Context& context_;
  RangeReader reader_;
  BatchBuffer out_;
  source::Columns targets_;
  size_t capacity_;
};

// Finds short runs by comparing keys, and leaps over long ones.
class RunScan final : public Operator {
 public:
  RunScan(const ScanSpec& spec, const KeyRange& part, Context& context)
      : spec_(spec),
        context_(context),
        width_(*spec.run_columns),
        wants_lengths_(!spec.run_lengths.empty()),
        leaps_(context.keys().IsFast() || !wants_lengths_),
        reader_(spec, part, context.keys()),
        out_(spec.Output()),
        targets_(TargetsOf(spec, out_)),
        keys_(width_) {
    std::ranges::copy(keys_.columns(), columns_.begin());
  }

  absl::StatusOr<Batch*> Next() override {
    size_ = 0;
    for (size_t step = 0; !ended_ && (size_ == 0 || (step < 64 && size_ < kBatchRows / 2));
         ++step) {
      RETURN_IF_ERROR(context_.CheckLimits());
      RETURN_IF_ERROR(Step());
    }
    for (size_t i = 1; i < spec_.run_lengths.size(); ++i) {
      std::copy_n(out_.Find(spec_.run_lengths[0]), size_, out_.Find(spec_.run_lengths[i]));
    }
    return size_ == 0 ? nullptr : out_.View(size_);
  }

 private:
  // A run that fills this many keys at the end of a read is leapt over.
  static constexpr size_t kLongRun = 64;

  absl::Status Step() {
    // Each key but the first of the scan may end a run, and so may a leap.
    ASSIGN_OR_RETURN(const size_t count,
                     reader_.Read(columns_, std::min(capacity_, kBatchRows - 1 - size_)));
    if (count == 0) {
      EndRun();
      ended_ = true;
      return absl::OkStatus();
    }
    std::array<uint8_t, kBatchRows> starts_run;
    std::fill_n(starts_run.begin(), count, 0);
    for (size_t column = 0; column < width_; ++column) {
      const TermId* const ids = columns_[column];
      starts_run[0] |= ids[0] != run_[column] ? 1 : 0;
      for (size_t row = 1; row < count; ++row) starts_run[row] |= ids[row] != ids[row - 1] ? 1 : 0;
    }
    std::array<uint16_t, kBatchRows> starts;
    size_t runs = 0;
    for (size_t row = 0; row < count; ++row) {
      starts[runs] = row;
      runs += starts_run[row];
    }

    length_ += runs == 0 ? count : starts[0];
    if (runs > 0) {
      EndRun();
      --runs;
      for (size_t column = 0; column < width_; ++column) {
        run_[column] = columns_[column][starts[runs]];
        TermId* const to = targets_[column];
        for (size_t i = 0; to != nullptr && i < runs; ++i)
          to[size_ + i] = columns_[column][starts[i]];
      }
      TermId* const lengths = wants_lengths_ ? out_.Find(spec_.run_lengths[0]) : nullptr;
      for (size_t i = 0; lengths != nullptr && i < runs; ++i) {
        lengths[size_ + i] = source::IntegerId(starts[i + 1] - starts[i]);
      }
      size_ += runs;
      length_ = count - starts[runs];
    }
    if (!leaps_ || length_ < kLongRun || !reader_.reading()) {
      capacity_ = std::min(capacity_ * 2, kBatchRows);
      return absl::OkStatus();
    }
    ASSIGN_OR_RETURN(const uint64_t length,
                     reader_.SkipRun(KeyRange::WithPrefix(run_, width_), width_, wants_lengths_));
    length_ = std::max(length, length_);
    EndRun();
    capacity_ = std::max(capacity_ / 2, kLongRun);
    return absl::OkStatus();
  }

  void EndRun() {
    if (length_ == 0) return;
    source::PutKey(run_, targets_, size_);
    if (wants_lengths_) {
      out_.Find(spec_.run_lengths[0])[size_] = source::IntegerId(static_cast<int64_t>(length_));
    }
    ++size_;
    length_ = 0;
  }

  const ScanSpec& spec_;
  Context& context_;
  const size_t width_;
  const bool wants_lengths_;
  const bool leaps_;
  RangeReader reader_;
  BatchBuffer out_;
  source::Columns targets_;
  RowBlock keys_;
  source::Columns columns_ = {};
  size_t capacity_ = kLongRun;

  // The run that the last key read is in, and its keys so far. None once it has been given.
  Key run_;
  uint64_t length_ = 0;
  size_t size_ = 0;
  bool ended_ = false;
};

}  // namespace

std::vector<Variable> ScanSpec::Output() const {
  std::vector<Variable> output;
  for (const std::optional<Variable>& variable : variables) {
    if (variable) output.push_back(*variable);
  }
  output.insert(output.end(), run_lengths.begin(), run_lengths.end());
  return output;
}

OperatorPtr NewScan(const ScanSpec& spec, const KeyRange& part, Context& context) {
  if (spec.run_columns) return std::make_unique<RunScan>(spec, part, context);
  return std::make_unique<KeyScan>(spec, part, context);
}

absl::StatusOr<std::vector<KeyRange>> SplitScan(const ScanSpec& spec, size_t count,
                                                const source::KeySet& keys) {
  std::vector<uint64_t> sizes;
  uint64_t total = 1;
  for (const KeyRange& range : spec.ranges) {
    ASSIGN_OR_RETURN(sizes.emplace_back(), keys.Estimate(spec.order, range));
    total += sizes.back();
  }
  const size_t width = spec.run_columns.value_or(source::LayoutOf(spec.order).width);
  std::vector<KeyRange> parts(1);
  for (size_t i = 0; i < sizes.size(); ++i) {
    ASSIGN_OR_RETURN(const std::vector<Key> ends,
                     keys.Sample(spec.order, spec.ranges[i], count * sizes[i] / total));
    for (const Key& end : ends) {
      KeyRange last_run = KeyRange::WithPrefix(end, width);
      if (last_run.last < parts.back().first) continue;
      parts.back().last = last_run.last;
      last_run.first[width - 1] = TermId(end[width - 1].bits() + 1);
      parts.push_back({.first = last_run.first});
    }
  }
  return parts;
}

}  // namespace tercet::sparql
