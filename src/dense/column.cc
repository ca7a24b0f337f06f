// Decoding many rows of a column at once.
#include "dense/column.h"

#include <algorithm>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace tercet::dense {

#if defined(__x86_64__)
namespace {

// Eight codes fill as many bytes as one has bits. Each pair of them is read with one load of 16
// bytes, and a shuffle and a shift bring each code to the bottom of its own 64 bits.
struct Unpacking {
  std::array<uint8_t, 64> shuffle = {};
  std::array<uint64_t, 8> shift = {};
  std::array<uint8_t, 4> pair_at = {};
};

constexpr std::array<Unpacking, 65> kUnpackings = [] {
  std::array<Unpacking, 65> all;
  for (unsigned bits = 0; bits < all.size(); ++bits) {
    for (unsigned code = 0; code < 8; ++code) {
      const unsigned pair_at = code / 2 * 2 * bits / 8;
      all[bits].pair_at[code / 2] = pair_at;
      all[bits].shift[code] = code * bits % 8;
      for (unsigned byte = 0; byte < 8; ++byte) {
        all[bits].shuffle[(8 * code) + byte] = (code * bits / 8) - pair_at + byte;
      }
    }
  }
  return all;
}();

const bool kHasAvx2 = (__builtin_cpu_init(), __builtin_cpu_supports("avx2"));

}  // namespace

[[gnu::target("avx2")]] void Column::DecodeWithAvx2(size_t first, size_t count, TermId* out) const {
  const Unpacking unpacking = kUnpackings[code_bits_];
  const size_t step = code_bits_;
  const bool one_base = base_mask_ == 0;
  const auto* bases = reinterpret_cast<const long long*>(bases_);
  const __m256i only_base = _mm256_set1_epi64x(base::LoadUnaligned<int64_t>(bases_));
  const __m256i offset_mask = _mm256_set1_epi64x(static_cast<int64_t>(offset_mask_));
  const __m256i base_mask = _mm256_set1_epi64x(base_mask_);
  const __m256i offset_bits = _mm256_set1_epi64x(offset_bits_);
  const auto* shuffles = reinterpret_cast<const __m256i*>(unpacking.shuffle.data());
  const auto* shifts = reinterpret_cast<const __m256i*>(unpacking.shift.data());

  const char* in = codes_ + (first / 8 * step);
  for (size_t row = 0; row < count; row += 8, in += step) {
#pragma GCC unroll 2
    for (size_t half = 0; half < 2; ++half) {
      __m256i codes = _mm256_loadu2_m128i(
          reinterpret_cast<const __m128i*>(in + unpacking.pair_at[(2 * half) + 1]),
          reinterpret_cast<const __m128i*>(in + unpacking.pair_at[2 * half]));
      codes = _mm256_srlv_epi64(_mm256_shuffle_epi8(codes, _mm256_loadu_si256(shuffles + half)),
                                _mm256_loadu_si256(shifts + half));
      const __m256i base =
          one_base ? only_base
                   : _mm256_i64gather_epi64(
                         bases, _mm256_and_si256(_mm256_srlv_epi64(codes, offset_bits), base_mask),
                         sizeof(uint64_t));
      _mm256_storeu_si256(reinterpret_cast<__m256i*>(out + row + (4 * half)),
                          _mm256_add_epi64(base, _mm256_and_si256(codes, offset_mask)));
    }
  }
}
#endif

void Column::DecodeMany(size_t first, size_t count, TermId* out) const {
#if defined(__x86_64__)
  if (kHasAvx2) {
    const size_t before = (8 - (first % 8)) % 8;
    const size_t done = before + ((count - before) / 8 * 8);
    DecodeEach(first, before, out);
    DecodeWithAvx2(first + before, done - before, out + before);
    DecodeEach(first + done, count - done, out + done);
    return;
  }
#endif
  if (constant()) {
    std::fill_n(out, count, TermId((*this)[0]));
  } else {
    DecodeEach(first, count, out);
  }
}

}  // namespace tercet::dense
