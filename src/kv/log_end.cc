#include "kv/log_end.h"

#include <bit>
#include <boost/crc.hpp>
#include <string>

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

}  // namespace

absl::StatusOr<uint64_t> SizeBeforeUnwrittenSectors(const base::File& log) {
  ASSIGN_OR_RETURN(const uint64_t size, log.Size());
  std::string block;
  uint64_t start = size + ((kLogBlockBytes - (size % kLogBlockBytes)) % kLogBlockBytes);
  while (block.find_last_not_of('\0') == std::string::npos) {
    if (start == 0) return 0;
    start -= kLogBlockBytes;
    block.assign(kLogBlockBytes, '\0');
    RETURN_IF_ERROR(log.ReadAt(start, block).status());
  }
  const size_t last = block.find_last_not_of('\0');
  const size_t first_blank_sector = last - (last % kSectorBytes) + kSectorBytes;
  if (start + first_blank_sector >= size) return size;

  size_t at = 0;
  while (at <= last && at + kLogHeaderBytes <= block.size()) {
    const std::string_view rest = std::string_view(block).substr(at);
    const std::string_view record =
        rest.substr(0, kLogHeaderBytes + LoadLittleEndian(rest.substr(4, 2)));
    if (!IsSoundLogRecord(record)) {
      // A wrong length can reach the zeros from anywhere, but never past the block.
      const size_t end = at + kLogHeaderBytes + LoadLittleEndian(rest.substr(4, 2));
      return end > first_blank_sector && end <= block.size() ? start + at : size;
    }
    at += record.size();
  }
  return std::min(size, start + at);
}

}  // namespace tercet::kv
