#include "formats/decompressor.h"

#include <bzlib.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>

#include "base/status.h"

namespace tercet::formats {
namespace {

// zlib and bzip2 count bytes in 32 bits.
unsigned StepSize(std::span<char> bytes) {
  return static_cast<unsigned>(std::min<size_t>(bytes.size(), size_t{1} << 30));
}

absl::Status DamagedArchive(std::string_view kind, std::string_view reason) {
  return base::DataLoss("the {} data is damaged ({}); get a fresh copy of the file", kind, reason);
}

absl::Status NoMemoryToDecompress() {
  return base::ResourceExhausted("there is not enough memory to decompress it");
}

class GzipDecompressor final : public Decompressor {
 public:
  ~GzipDecompressor() override { inflateEnd(&stream_); }

  std::string_view name() const override { return "gzip"; }

  absl::StatusOr<bool> Step(std::span<char>& in, std::span<char>& out) override {
    constexpr int kGzipWrapper = 16;
    if (stream_.state == nullptr && inflateInit2(&stream_, MAX_WBITS + kGzipWrapper) != Z_OK) {
      return NoMemoryToDecompress();
    }
    stream_.next_in = reinterpret_cast<Bytef*>(in.data());
    stream_.avail_in = StepSize(in);
    stream_.next_out = reinterpret_cast<Bytef*>(out.data());
    stream_.avail_out = StepSize(out);
    const int result = inflate(&stream_, Z_NO_FLUSH);
    in = in.subspan(StepSize(in) - stream_.avail_in);
    out = out.subspan(StepSize(out) - stream_.avail_out);
    if (result == Z_OK || result == Z_BUF_ERROR) return false;
    if (result == Z_MEM_ERROR) return NoMemoryToDecompress();
    if (result != Z_STREAM_END) {
      return DamagedArchive(name(), stream_.msg != nullptr ? stream_.msg : zError(result));
    }
    inflateReset(&stream_);
    return true;
  }

 private:
  z_stream stream_ = {};
};

class Bzip2Decompressor final : public Decompressor {
 public:
  ~Bzip2Decompressor() override { BZ2_bzDecompressEnd(&stream_); }

  std::string_view name() const override { return "bzip2"; }

  absl::StatusOr<bool> Step(std::span<char>& in, std::span<char>& out) override {
    if (stream_.state == nullptr && BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) {
      return NoMemoryToDecompress();
    }
    stream_.next_in = in.data();
    stream_.avail_in = StepSize(in);
    stream_.next_out = out.data();
    stream_.avail_out = StepSize(out);
    const int result = BZ2_bzDecompress(&stream_);
    in = in.subspan(StepSize(in) - stream_.avail_in);
    out = out.subspan(StepSize(out) - stream_.avail_out);
    if (result == BZ_OK) return false;
    if (result == BZ_MEM_ERROR) return NoMemoryToDecompress();
    if (result != BZ_STREAM_END) {
      return DamagedArchive(name(), result == BZ_DATA_ERROR_MAGIC ? "bad header" : "bad block");
    }
    BZ2_bzDecompressEnd(&stream_);
    return true;
  }

 private:
  bz_stream stream_ = {};
};

class ZstdDecompressor final : public Decompressor {
 public:
  ~ZstdDecompressor() override { ZSTD_freeDCtx(context_); }

  std::string_view name() const override { return "zstd"; }

  absl::StatusOr<bool> Step(std::span<char>& in, std::span<char>& out) override {
    if (context_ == nullptr) return NoMemoryToDecompress();
    ZSTD_inBuffer from = {in.data(), in.size(), 0};
    ZSTD_outBuffer to = {out.data(), out.size(), 0};
    const size_t result = ZSTD_decompressStream(context_, &to, &from);
    if (ZSTD_getErrorCode(result) == ZSTD_error_frameParameter_windowTooLarge) {
      return base::ResourceExhausted(
          "the zstd data needs a window of over 128 MiB; pipe it through zstd -dc --long=31");
    }
    if (ZSTD_isError(result) != 0) return DamagedArchive(name(), ZSTD_getErrorName(result));
    in = in.subspan(from.pos);
    out = out.subspan(to.pos);
    return result == 0;
  }

 private:
  ZSTD_DCtx* context_ = ZSTD_createDCtx();
};

// "BZh" alone could begin a prefixed name, so the mark of a block or of the end must follow.
bool StartsAsBzip2(std::string_view start) {
  if (!start.starts_with("BZh") || start.size() < 4) return false;
  return start.substr(4).starts_with("1AY&SY") || start.substr(4).starts_with("\x17rE8P\x90");
}

// Parallel compressors begin with a skippable frame, which has sixteen signatures.
bool StartsAsZstd(std::string_view start) {
  return start.starts_with("\x28\xB5\x2F\xFD") ||
         (!start.empty() && (start[0] & 0xF0) == 0x50 && start.substr(1).starts_with("*M\x18"));
}

}  // namespace

std::unique_ptr<Decompressor> Decompressor::Recognise(std::string_view start) {
  if (start.starts_with("\x1F\x8B")) return std::make_unique<GzipDecompressor>();
  if (StartsAsBzip2(start)) return std::make_unique<Bzip2Decompressor>();
  if (StartsAsZstd(start)) return std::make_unique<ZstdDecompressor>();
  return nullptr;
}

}  // namespace tercet::formats
