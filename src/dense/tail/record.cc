#include "dense/tail/record.h"

#include <algorithm>
#include <array>
#include <bit>

#include "base/coding.h"
#include "base/hash.h"
#include "base/status.h"

namespace tercet::dense {
namespace {

constexpr uint8_t kDeletesBit = 0x80;
constexpr size_t kBodyBufferBytes = 64 * kPageBytes;

// Writes a record's body in whole pages, and their checksums.
class BodyWriter {
 public:
  BodyWriter(const base::File& file, const RecordPlace& place, uint64_t body_bytes)
      : file_(file), place_(place), checksums_at_(place.body() + body_bytes) {}

  absl::Status Write(std::string_view bytes) {
    while (!bytes.empty()) {
      if (buffer_.size() == kBodyBufferBytes) RETURN_IF_ERROR(Flush());
      const std::string_view piece = bytes.substr(0, kBodyBufferBytes - buffer_.size());
      buffer_ += piece;
      bytes.remove_prefix(piece.size());
    }
    return absl::OkStatus();
  }

  absl::Status Flush() {
    const uint64_t first = page_;
    std::string checksums;
    for (size_t at = 0; at < buffer_.size(); at += kPageBytes) {
      const uint64_t sum =
          place_.Checksum(page_++, std::string_view(buffer_).substr(at, kPageBytes));
      checksums.append(reinterpret_cast<const char*>(&sum), sizeof(sum));
    }
    RETURN_IF_ERROR(file_.WriteAt(place_.body() + (first * kPageBytes), buffer_));
    buffer_.clear();
    return file_.WriteAt(checksums_at_ + (first * kSealBytes), checksums);
  }

 private:
  const base::File& file_;
  const RecordPlace place_;
  const uint64_t checksums_at_;
  uint64_t page_ = 0;
  std::string buffer_;
};

absl::StatusOr<bool> HasSoundBody(const base::File& file, const RecordPlace& place,
                                  const RecordHeader& header) {
  std::array<char, kPageBytes> bytes;
  for (uint64_t page = 0; page < header.pages(); ++page) {
    const size_t size = std::min(kPageBytes, header.body_bytes() - (page * kPageBytes));
    ASSIGN_OR_RETURN(const size_t read,
                     file.ReadAt(place.body() + (page * kPageBytes), {bytes.data(), size}));
    std::array<char, kSealBytes> sum = {};
    RETURN_IF_ERROR(
        file.ReadAt(place.body() + header.body_bytes() + (page * kSealBytes), sum).status());
    if (std::bit_cast<uint64_t>(sum) != place.Checksum(page, {bytes.data(), read})) return false;
  }
  return true;
}

}  // namespace

void AppendEntryStart(const Entry& entry, std::string& out) {
  out += static_cast<char>(static_cast<uint8_t>(entry.name.family) |
                           (entry.deletes ? kDeletesBit : 0));
  base::AppendVarint(entry.name.key.size(), out);
  base::AppendVarint(entry.value.size(), out);
  out += entry.name.key;
}

bool ParseEntry(std::string_view bytes, Entry& entry) {
  if (bytes.empty()) return false;
  const auto kind = static_cast<uint8_t>(bytes[0]);
  const size_t family = kind % kDeletesBit;
  std::string_view rest = bytes.substr(1);
  const std::optional<uint64_t> key = base::TakeVarint(rest);
  const std::optional<uint64_t> value = base::TakeVarint(rest);
  if (family >= kv::kFamilyCount || !key || !value || *key > rest.size() ||
      *value > rest.size() - *key) {
    return false;
  }
  entry = {.name = {static_cast<kv::Family>(family), rest.substr(0, *key)},
           .deletes = kind >= kDeletesBit,
           .value = rest.substr(*key, *value),
           .bytes = bytes.size() - rest.size() + *key + *value};
  return true;
}

size_t RecordHeader::offset_bytes() const { return (std::bit_width(entry_bytes) + 7) / 8; }

uint64_t RecordPlace::Checksum(uint64_t page, std::string_view bytes) const {
  return base::Hash(bytes, identity + body() + (page * kPageBytes));
}

std::optional<RecordHeader> DecodeRecordHeader(std::string_view bytes, const RecordPlace& place,
                                               uint64_t limit) {
  if (bytes.size() < RecordHeader::kBytes || place.offset + RecordHeader::kBytes > limit ||
      !IsSealed(bytes.substr(0, RecordHeader::kBytes), place.identity, place.offset)) {
    return std::nullopt;
  }
  const auto header = base::LoadUnaligned<RecordHeader>(bytes.data());
  const uint64_t room = limit - place.offset;
  // The first two tests keep the third from overflowing.
  if (header.entry_bytes > room || header.entries > header.entry_bytes ||
      header.record_bytes() > room) {
    return std::nullopt;
  }
  return header;
}

absl::StatusOr<uint64_t> WriteRecord(const base::File& file, const RecordPlace& place,
                                     std::string_view entries, std::span<const uint64_t> offsets,
                                     uint64_t garbage_bytes) {
  const RecordHeader header = {entries.size(), offsets.size(), garbage_bytes};
  std::string start(reinterpret_cast<const char*>(&header), sizeof(header));
  Seal(start, place.identity, place.offset);
  RETURN_IF_ERROR(file.WriteAt(place.offset, start));

  BodyWriter body(file, place, header.body_bytes());
  RETURN_IF_ERROR(body.Write(entries));
  const size_t offset_bytes = header.offset_bytes();
  for (const uint64_t& offset : offsets) {
    RETURN_IF_ERROR(body.Write({reinterpret_cast<const char*>(&offset), offset_bytes}));
  }
  RETURN_IF_ERROR(body.Flush());
  return place.offset + header.record_bytes();
}

absl::StatusOr<uint64_t> EndOfSoundRecords(const base::File& file, RecordPlace place) {
  ASSIGN_OR_RETURN(const uint64_t size, file.Size());
  while (true) {
    std::array<char, RecordHeader::kBytes> bytes;
    ASSIGN_OR_RETURN(const size_t read, file.ReadAt(place.offset, bytes));
    const std::optional<RecordHeader> header =
        DecodeRecordHeader({bytes.data(), read}, place, size);
    if (!header) return place.offset;
    ASSIGN_OR_RETURN(const bool sound, HasSoundBody(file, place, *header));
    if (!sound) return place.offset;
    place.offset += header->record_bytes();
  }
}

}  // namespace tercet::dense
