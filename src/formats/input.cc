#include "formats/input.h"

#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>

#include "base/status.h"
#include "formats/decompressor.h"

namespace tercet::formats {
namespace {

// The bytes as the document delivers them.
class RawInput final : public Input {
 public:
  RawInput(ReadFunction read, std::function<absl::Status(uint64_t)> on_read)
      : read_(std::move(read)), on_read_(std::move(on_read)) {}

  // The first bytes, which Read will deliver again.
  absl::StatusOr<std::string_view> PeekSignature() {
    size_t size = 0;
    while (size < signature_.size() && !ended_) {
      ASSIGN_OR_RETURN(const size_t more, Fetch(std::span(signature_).subspan(size)));
      size += more;
    }
    peeked_ = {signature_.data(), size};
    return peeked_;
  }

  absl::StatusOr<size_t> Read(std::span<char> buffer) override {
    if (peeked_.empty()) return Fetch(buffer);
    const size_t size = peeked_.copy(buffer.data(), buffer.size());
    peeked_.remove_prefix(size);
    return size;
  }

 private:
  absl::StatusOr<size_t> Fetch(std::span<char> buffer) {
    // A terminal would wait for more input if it were asked again after the end.
    if (ended_) return 0;
    ASSIGN_OR_RETURN(const size_t size, read_(buffer));
    if (size > buffer.size()) {
      return base::FailedPrecondition("a read function claims {} bytes in a buffer of {}", size,
                                      buffer.size());
    }
    ended_ = size == 0;
    if (!ended_ && on_read_) RETURN_IF_ERROR(on_read_(size));
    return size;
  }

  ReadFunction read_;
  std::function<absl::Status(uint64_t)> on_read_;
  std::array<char, Decompressor::kSignatureBytes> signature_ = {};
  std::string_view peeked_;
  bool ended_ = false;
};

class DecompressedInput final : public Input {
 public:
  DecompressedInput(std::string name, std::unique_ptr<Input> archive,
                    std::unique_ptr<Decompressor> decompressor)
      : name_(std::move(name)),
        archive_(std::move(archive)),
        decompressor_(std::move(decompressor)) {}

  absl::StatusOr<size_t> Read(std::span<char> buffer) override {
    std::span<char> space = buffer;
    while (space.size() == buffer.size()) {
      if (pending_.empty()) {
        ASSIGN_OR_RETURN(const size_t size, archive_->Read(storage_));
        pending_ = std::span(storage_).first(size);
      }
      const bool archive_ended = pending_.empty();
      if (between_members_) {
        if (archive_ended) return 0;
        // Tools that write whole blocks pad an archive with zeros.
        while (!pending_.empty() && pending_.front() == 0) pending_ = pending_.subspan(1);
        if (pending_.empty()) continue;
      }
      const absl::StatusOr<bool> member_ended = decompressor_->Step(pending_, space);
      if (!member_ended.ok()) return base::At(name_, member_ended.status());
      between_members_ = *member_ended;
      if (archive_ended && !between_members_ && space.size() == buffer.size()) {
        return base::DataLoss("{}: the {} data is cut off; get a complete copy of the file", name_,
                              decompressor_->name());
      }
    }
    return buffer.size() - space.size();
  }

 private:
  static constexpr size_t kStorageBytes = size_t{128} << 10;

  std::string name_;
  std::unique_ptr<Input> archive_;
  std::unique_ptr<Decompressor> decompressor_;
  std::vector<char> storage_ = std::vector<char>(kStorageBytes);
  std::span<char> pending_;
  bool between_members_ = false;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Input>> Input::Open(const Document& document,
                                                   std::function<absl::Status(uint64_t)> on_read) {
  if (!document.open) {
    return base::InvalidArgument(
        "the document has nothing to read; make it with Document::File, Text or Stream");
  }
  ASSIGN_OR_RETURN(ReadFunction read, document.open());
  if (!read) return base::InvalidArgument("{}: opening it gave no read function", document.name);
  auto raw = std::make_unique<RawInput>(std::move(read), std::move(on_read));
  ASSIGN_OR_RETURN(const std::string_view signature, raw->PeekSignature());
  absl::StatusOr<std::unique_ptr<Decompressor>> decompressor = Decompressor::Recognise(signature);
  if (!decompressor.ok()) return base::At(document.name, decompressor.status());
  if (*decompressor == nullptr) return raw;
  return std::make_unique<DecompressedInput>(document.name, std::move(raw),
                                             *std::move(decompressor));
}

}  // namespace tercet::formats
