#include "formats/input.h"

#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>

#include "base/status.h"
#include "formats/decompressor.h"
#include "formats/encoding.h"
#include "formats/file_type.h"
#include "formats/place.h"
#include "formats/recognise.h"

namespace tercet::formats {
namespace {

// The bytes as the document delivers them.
class RawInput final : public Input {
 public:
  RawInput(ReadFunction read, std::function<absl::Status(uint64_t)> on_read)
      : read_(std::move(read)), on_read_(std::move(on_read)) {}

  absl::StatusOr<size_t> Read(std::span<char> buffer) override {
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

 private:
  ReadFunction read_;
  std::function<absl::Status(uint64_t)> on_read_;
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

// The document's bytes, decompressed if need be.
absl::StatusOr<std::unique_ptr<TextInput>> OpenBytes(
    const Document& document, std::function<absl::Status(uint64_t)> on_read) {
  if (!document.open) {
    return base::InvalidArgument(
        "the document has nothing to read; make it with Document::File, Text or Stream");
  }
  ASSIGN_OR_RETURN(ReadFunction read, document.open());
  if (!read) return base::InvalidArgument("{}: opening it gave no read function", document.name);
  auto bytes =
      std::make_unique<TextInput>(std::make_unique<RawInput>(std::move(read), std::move(on_read)));
  const std::string_view signature = bytes->Peek(Decompressor::kSignatureBytes);
  RETURN_IF_ERROR(bytes->failure());
  if (signature.empty() && IsNamedAsCompressed(document.name)) {
    return base::DataLoss("{}: the archive is cut off, at 0 bytes; get a complete copy of the file",
                          document.name);
  }
  std::unique_ptr<Decompressor> decompressor = Decompressor::Recognise(signature);
  if (decompressor == nullptr) return bytes;
  bytes = std::make_unique<TextInput>(std::make_unique<DecompressedInput>(
      document.name, std::move(bytes), std::move(decompressor)));
  if (Decompressor::Recognise(bytes->Peek(Decompressor::kSignatureBytes)) != nullptr) {
    return base::InvalidArgument("{}: the file is compressed twice; decompress it once first",
                                 document.name);
  }
  return bytes;
}

}  // namespace

absl::StatusOr<std::unique_ptr<TextInput>> Input::Open(
    const Document& document, std::function<absl::Status(uint64_t)> on_read) {
  ASSIGN_OR_RETURN(std::unique_ptr<TextInput> input, OpenBytes(document, std::move(on_read)));
  const std::string_view start = input->Peek(TextInput::kStartBytes);
  RETURN_IF_ERROR(base::At(document.name, RefuseBinary(start)));
  const absl::StatusOr<Encoding> encoding = ChooseEncoding(start, document.encoding);
  if (!encoding.ok()) return Place().Locate(document.name, encoding.status());
  input->Skip(encoding->mark_bytes);
  if (!encoding->name.empty()) {
    ASSIGN_OR_RETURN(std::unique_ptr<Input> text,
                     DecodeInput(std::move(input), encoding->name, document.name));
    input = std::make_unique<TextInput>(std::move(text));
  }
  RETURN_IF_ERROR(
      Place().Locate(document.name, RefusePlaceholder(input->Peek(TextInput::kStartBytes))));
  return input;
}

std::string_view TextInput::Peek(size_t size) {
  size_t have = start_.size();
  start_.resize(std::max(have, size));
  while (have < size && failure_.ok()) {
    const absl::StatusOr<size_t> more = source_->Read(std::span(start_).subspan(have));
    failure_ = more.status();
    if (more.value_or(0) == 0) break;
    have += *more;
  }
  start_.resize(have);
  return std::string_view(start_).substr(0, size);
}

absl::StatusOr<size_t> TextInput::Read(std::span<char> buffer) {
  if (delivered_ < start_.size()) {
    const size_t size = start_.copy(buffer.data(), buffer.size(), delivered_);
    delivered_ += size;
    return size;
  }
  RETURN_IF_ERROR(failure_);
  return source_->Read(buffer);
}

}  // namespace tercet::formats

namespace tercet {

absl::StatusOr<std::string> ReadText(const Document& document, size_t max_bytes) {
  ASSIGN_OR_RETURN(const std::unique_ptr<formats::Input> input, formats::Input::Open(document, {}));
  std::string text;
  text.reserve(std::min<uint64_t>(document.size_bytes.value_or(0), max_bytes));
  std::array<char, 16 << 10> buffer;
  while (true) {
    ASSIGN_OR_RETURN(const size_t size, input->Read(buffer));
    if (size == 0) return text;
    if (size > max_bytes - text.size()) {
      return base::OutOfRange("{} is longer than the limit of {} bytes", document.name, max_bytes);
    }
    text.append(buffer.data(), size);
  }
}

}  // namespace tercet
