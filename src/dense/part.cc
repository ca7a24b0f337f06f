#include "dense/part.h"

#include "base/hash.h"
#include "base/status.h"

namespace tercet::dense {
namespace {

constexpr size_t kPartBufferBytes = 512 * base::kKiB;

}  // namespace

absl::StatusOr<std::shared_ptr<PartStore>> PartStore::Create(
    std::shared_ptr<base::Scratch> scratch) {
  ASSIGN_OR_RETURN(base::File file, base::File::CreateTemporary(scratch->directory));
  auto store = std::make_shared<PartStore>();
  store->scratch_ = std::move(scratch);
  store->file_ = std::make_shared<const base::File>(std::move(file));
  return store;
}

absl::StatusOr<base::SpillRange> PartStore::Append(std::string_view bytes) {
  const uint64_t begin = end_.fetch_add(bytes.size());
  RETURN_IF_ERROR(file_->WriteAt(begin, bytes));
  return base::SpillRange{file_, begin, begin + bytes.size()};
}

void PartWriter::Add(Part::Block block, std::string_view bytes) {
  block.bytes = bytes.size();
  block.checksum = base::Hash(bytes);
  status_.Update(part_.blocks.Append(block));
  if (buffer_.size() + bytes.size() > kPartBufferBytes) {
    Store(buffer_);
    buffer_.clear();
  }
  if (bytes.size() > kPartBufferBytes) return Store(bytes);
  buffer_ += bytes;
}

void PartWriter::Store(std::string_view bytes) {
  if (!status_.ok() || bytes.empty()) return;
  absl::StatusOr<base::SpillRange> stored = store_->Append(bytes);
  status_ = stored.status();
  if (stored.ok()) part_.data.push_back(*std::move(stored));
}

absl::StatusOr<Part> PartWriter::Finish() {
  Store(std::exchange(buffer_, {}));
  RETURN_IF_ERROR(status_);
  return std::move(part_);
}

absl::StatusOr<uint64_t> KeyPartWriter::AddFrom(source::Cursor& cursor, uint64_t most) {
  uint64_t added = 0;
  while (added < most) {
    source::Columns columns = {};
    for (size_t column = 0; column < width_; ++column) columns[column] = &values_[column][rows_];
    const size_t room = std::min<uint64_t>(kKeysPerBlock - rows_, most - added);
    ASSIGN_OR_RETURN(const size_t count, cursor.Next(columns, room));
    added += count;
    rows_ += count;
    if (rows_ == kKeysPerBlock) EndBlock();
    if (count < room) break;
  }
  return added;
}

void KeyPartWriter::EndBlock() {
  Part::Block block = {.rows = std::exchange(rows_, 0)};
  block_.assign(width_ * sizeof(ColumnShape), '\0');
  for (size_t column = 0; column < width_; ++column) {
    const auto values = std::bit_cast<std::array<uint64_t, kKeysPerBlock>>(values_[column]);
    block.first[column] = values[0];
    const ColumnShape shape = encoders_[column].Encode({values.data(), block.rows}, block_);
    base::StoreUnaligned(shape, &block_[column * sizeof(ColumnShape)]);
  }
  part_.Add(block, block_);
}

absl::StatusOr<Part> KeyPartWriter::Finish() {
  if (rows_ > 0) EndBlock();
  return part_.Finish();
}

}  // namespace tercet::dense
