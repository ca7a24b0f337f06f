#include "kv/log_end.h"

#include <bit>
#include <boost/crc.hpp>
#include <string>
#include <utility>

#include "base/status.h"

namespace tercet::kv {
namespace {

constexpr uint64_t kSectorBytes = 512;
// No record crosses a block. Its header is a checksum (4), a length (2) and a type (1).
constexpr uint64_t kLogBlockBytes = 32'768;
constexpr size_t kLogHeaderBytes = 7;

uint32_t LoadLittleEndian(std::string_view bytes) {
  uint32_t value = 0;
  for (size_t i = bytes.size(); i-- > 0;) value = (value << 8) | static_cast<uint8_t>(bytes[i]);
  return value;
}

// The checksum is the CRC-32C of the type and the data, rotated and offset.
bool IsSoundLogRecord(std::string_view record) {
  boost::crc_optimal<32, 0x1EDC6F41, 0xFFFFFFFF, 0xFFFFFFFF, true, true> crc;
  const std::string_view covered = record.substr(kLogHeaderBytes - 1);
  crc.process_bytes(covered.data(), covered.size());
  return LoadLittleEndian(record.substr(0, 4)) ==
         std::rotr(static_cast<uint32_t>(crc.checksum()), 15) + 0xA282EAD8;
}

size_t RecordBytes(std::string_view record) {
  return kLogHeaderBytes + LoadLittleEndian(record.substr(4, 2));
}

// Whether `rest`, the end of a file, is one record with a wrong length, or ends in a sound one.
bool EndsInSoundRecord(std::string_view rest) {
  if (IsSoundLogRecord(rest)) return true;
  while (rest.size() > kLogHeaderBytes) {
    rest.remove_prefix(1);
    if (RecordBytes(rest) == rest.size() && IsSoundLogRecord(rest)) return true;
  }
  return false;
}

absl::Status ReadLogBlock(const base::File& log, uint64_t start, uint64_t size,
                          std::string& block) {
  block.assign(std::min(kLogBlockBytes, size - start), '\0');
  return log.ReadAt(start, block).status();
}

// The place after the last byte that is not zero.
absl::StatusOr<uint64_t> EndOfData(const base::File& log, uint64_t size) {
  std::string block;
  for (uint64_t end = size; end > 0;) {
    const uint64_t start = end - std::min(end, kLogBlockBytes);
    RETURN_IF_ERROR(ReadLogBlock(log, start, std::exchange(end, start), block));
    const size_t last = block.find_last_not_of('\0');
    if (last != std::string::npos) return start + last + 1;
  }
  return 0;
}

}  // namespace

bool IsLogFormat(std::string_view path) {
  return path.ends_with(".log") || path.substr(path.rfind('/') + 1).starts_with("MANIFEST-");
}

absl::StatusOr<uint64_t> FindLogEnd(const base::File& log) {
  ASSIGN_OR_RETURN(const uint64_t size, log.Size());
  ASSIGN_OR_RETURN(const uint64_t data_end, EndOfData(log, size));
  // From here on, bytes may never have been written.
  const uint64_t written =
      std::min(size, (data_end + kSectorBytes - 1) / kSectorBytes * kSectorBytes);
  std::string block;
  uint64_t at = 0;
  for (uint64_t start = 0; start < data_end; start += kLogBlockBytes) {
    RETURN_IF_ERROR(ReadLogBlock(log, start, size, block));
    const uint64_t block_end = start + kLogBlockBytes;
    for (at = start; at < data_end && at + kLogHeaderBytes <= block_end;) {
      if (at + kLogHeaderBytes > written) return at;
      const std::string_view rest = std::string_view(block).substr(at - start);
      const uint64_t end = at + RecordBytes(rest);
      const bool is_cut =
          end > size || (end > written && !IsSoundLogRecord(rest.substr(0, end - at)));
      if (rest[kLogHeaderBytes - 1] == 0 || end > block_end ||
          (is_cut && EndsInSoundRecord(rest))) {
        return base::DataLoss("{} has a wrong record at byte {}", log.name(), at);
      }
      if (is_cut) return at;
      at = end;
    }
  }
  return at;
}

}  // namespace tercet::kv
