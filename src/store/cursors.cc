#include "store/cursors.h"

#include <algorithm>

#include "store/lookup.h"

namespace tercet {
namespace store {
namespace {

constexpr size_t kFirstDecodedBatch = 16;
constexpr size_t kLargestDecodedBatch = 2048;
constexpr size_t kDecodedBytesPerBatch = base::kMiB;

}  // namespace

absl::Status StatementCursorState::Refill() {
  const size_t size =
      terms_.bytes() > kDecodedBytesPerBatch ? batch_.size() / 2 : batch_.size() * 2;
  batch_.resize(batch_.empty() ? kFirstDecodedBatch
                               : std::clamp<size_t>(size, 1, kLargestDecodedBatch));
  ASSIGN_OR_RETURN(const size_t count, matcher().Next(batch_));
  next_term_ = 0;
  absl::Status decoded = DecodeKnown(source(), IdsOf(std::span(batch_).first(count)), terms_);
  if (!absl::IsNotFound(decoded)) return decoded;
  return base::DataLoss("{}, though a statement uses it; run tercet check", base::Message(decoded));
}

absl::StatusOr<const Statement*> StatementCursorState::Next() {
  if (status_.ok() && next_term_ == terms_.size()) status_ = Refill();
  RETURN_IF_ERROR(status_);
  if (next_term_ == terms_.size()) return nullptr;
  const size_t at = std::exchange(next_term_, next_term_ + 4);
  rdf::StatementView{terms_[at], terms_[at + 1], terms_[at + 2], terms_[at + 3]}.CopyTo(current_);
  return &current_;
}

}  // namespace store

StatementCursor::StatementCursor(std::unique_ptr<store::StatementCursorState> state)
    : state_(std::move(state)) {}
StatementCursor::StatementCursor(StatementCursor&&) noexcept = default;
StatementCursor& StatementCursor::operator=(StatementCursor&&) noexcept = default;
StatementCursor::~StatementCursor() = default;

absl::StatusOr<const Statement*> StatementCursor::Next() { return state_->Next(); }

IdCursor::IdCursor(std::unique_ptr<store::IdCursorState> state) : state_(std::move(state)) {}
IdCursor::IdCursor(IdCursor&&) noexcept = default;
IdCursor& IdCursor::operator=(IdCursor&&) noexcept = default;
IdCursor::~IdCursor() = default;

absl::StatusOr<size_t> IdCursor::Next(std::span<IdStatement> batch) {
  return state_->matcher().Next(batch);
}
void IdCursor::Reset(const IdPattern& pattern) { state_->matcher().Reset(pattern); }

}  // namespace tercet
