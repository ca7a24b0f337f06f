#include "formats/compressor.h"

#include <bzlib.h>
#include <zlib.h>
#include <zstd.h>

#include <array>

#include "base/status.h"

namespace tercet::formats {
namespace {

// zlib and bzip2 count bytes in 32 bits.
constexpr size_t kMaxCompressorStepBytes = size_t{1} << 30;

absl::Status CannotStartCompressor(std::string_view name) {
  return base::ResourceExhausted("there is not enough memory to start {} compression", name);
}

class GzipCompressor final : public Compressor {
 public:
  ~GzipCompressor() override { deflateEnd(&stream_); }

  absl::Status Start() {
    constexpr int kWindowBitsWithGzipHeader = MAX_WBITS + 16;
    constexpr int kMemoryLevel = 8;
    const int result = deflateInit2(&stream_, Z_DEFAULT_COMPRESSION, Z_DEFLATED,
                                    kWindowBitsWithGzipHeader, kMemoryLevel, Z_DEFAULT_STRATEGY);
    return result == Z_OK ? absl::OkStatus() : CannotStartCompressor("gzip");
  }

 private:
  absl::StatusOr<bool> Step(std::string_view& in, std::span<char>& out, bool last) override {
    stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(in.data()));
    stream_.avail_in = in.size();
    stream_.next_out = reinterpret_cast<Bytef*>(out.data());
    stream_.avail_out = out.size();
    const int result = deflate(&stream_, last ? Z_FINISH : Z_NO_FLUSH);
    if (result < 0) return base::Internal("gzip compression failed with code {}", result);
    in.remove_prefix(in.size() - stream_.avail_in);
    out = out.last(stream_.avail_out);
    return result == Z_STREAM_END;
  }

  z_stream stream_ = {};
};

class Bzip2Compressor final : public Compressor {
 public:
  ~Bzip2Compressor() override { BZ2_bzCompressEnd(&stream_); }

  absl::Status Start() {
    const int result =
        BZ2_bzCompressInit(&stream_, /*blockSize100k=*/9, /*verbosity=*/0, /*workFactor=*/0);
    return result == BZ_OK ? absl::OkStatus() : CannotStartCompressor("bzip2");
  }

 private:
  absl::StatusOr<bool> Step(std::string_view& in, std::span<char>& out, bool last) override {
    stream_.next_in = const_cast<char*>(in.data());
    stream_.avail_in = in.size();
    stream_.next_out = out.data();
    stream_.avail_out = out.size();
    const int result = BZ2_bzCompress(&stream_, last ? BZ_FINISH : BZ_RUN);
    if (result < 0) return base::Internal("bzip2 compression failed with code {}", result);
    in.remove_prefix(in.size() - stream_.avail_in);
    out = out.last(stream_.avail_out);
    return result == BZ_STREAM_END;
  }

  bz_stream stream_ = {};
};

class ZstdCompressor final : public Compressor {
 public:
  ~ZstdCompressor() override { ZSTD_freeCCtx(context_); }

  absl::Status Start() {
    if (context_ == nullptr) return CannotStartCompressor("zstd");
    ZSTD_CCtx_setParameter(context_, ZSTD_c_checksumFlag, 1);
    return absl::OkStatus();
  }

 private:
  absl::StatusOr<bool> Step(std::string_view& in, std::span<char>& out, bool last) override {
    ZSTD_inBuffer from = {in.data(), in.size(), 0};
    ZSTD_outBuffer to = {out.data(), out.size(), 0};
    const size_t pending =
        ZSTD_compressStream2(context_, &to, &from, last ? ZSTD_e_end : ZSTD_e_continue);
    if (ZSTD_isError(pending) != 0) {
      return base::Internal("zstd compression failed: {}", ZSTD_getErrorName(pending));
    }
    in.remove_prefix(from.pos);
    out = out.subspan(to.pos);
    return last && pending == 0;
  }

  ZSTD_CCtx* context_ = ZSTD_createCCtx();
};

template <typename Kind>
absl::StatusOr<std::unique_ptr<Compressor>> StartCompressor() {
  auto compressor = std::make_unique<Kind>();
  RETURN_IF_ERROR(compressor->Start());
  return std::unique_ptr<Compressor>(std::move(compressor));
}

}  // namespace

absl::StatusOr<std::unique_ptr<Compressor>> Compressor::Create(Compression compression) {
  switch (compression) {
    case Compression::kNone:
      return std::unique_ptr<Compressor>();
    case Compression::kGzip:
      return StartCompressor<GzipCompressor>();
    case Compression::kBzip2:
      return StartCompressor<Bzip2Compressor>();
    case Compression::kZstd:
      return StartCompressor<ZstdCompressor>();
  }
  return base::InvalidArgument("no such compression: {}", static_cast<int>(compression));
}

absl::Status Compressor::Compress(std::string_view bytes, bool last, const WriteFunction& output) {
  std::array<char, 32 << 10> buffer;
  for (bool complete = false; last ? !complete : !bytes.empty();) {
    std::string_view piece = bytes.substr(0, kMaxCompressorStepBytes);
    const size_t offered = piece.size();
    std::span<char> room = buffer;
    ASSIGN_OR_RETURN(complete, Step(piece, room, last && offered == bytes.size()));
    bytes.remove_prefix(offered - piece.size());
    const size_t filled = buffer.size() - room.size();
    if (filled > 0) RETURN_IF_ERROR(output(std::string_view(buffer.data(), filled)));
  }
  return absl::OkStatus();
}

}  // namespace tercet::formats
