// Finds the end of the plain text in an IRI or a string, where parsers spend most of their time.
#pragma once

#include <bit>
#include <cstddef>

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

#include "base/utf8.h"
#include "rdf/characters.h"

namespace tercet::formats {

// A kind of run says which ASCII bytes it holds. With SSE2 it also marks, in a block of sixteen
// bytes, at least all those that it does not hold and all that are not ASCII.
struct IriRun {
  // A run nearly always ends at '>', so that is tested first.
  static bool Holds(unsigned char c) { return c != '>' && rdf::IsIriByte(c); }

#if defined(__SSE2__)
  static __m128i Suspects(__m128i block) {
    // Comparisons are signed, so bytes that are not ASCII count as low.
    const __m128i low = _mm_cmplt_epi8(block, _mm_set1_epi8('#'));
    const __m128i high = _mm_cmpgt_epi8(block, _mm_set1_epi8('z'));
    // '<' and '>' differ in one bit, and '\' and '^' in the same one.
    const __m128i paired = _mm_or_si128(block, _mm_set1_epi8(2));
    const __m128i marks = _mm_or_si128(_mm_cmpeq_epi8(paired, _mm_set1_epi8('>')),
                                       _mm_cmpeq_epi8(paired, _mm_set1_epi8('^')));
    return _mm_or_si128(_mm_or_si128(low, high),
                        _mm_or_si128(marks, _mm_cmpeq_epi8(block, _mm_set1_epi8('`'))));
  }
#endif
};

struct StringRun {
  char quote = '"';

  bool Holds(unsigned char c) const {
    return c != static_cast<unsigned char>(quote) && c != '\\' && c != '\n' && c != '\r';
  }

#if defined(__SSE2__)
  __m128i Suspects(__m128i block) const {
    return _mm_or_si128(_mm_cmplt_epi8(block, _mm_set1_epi8('\r' + 1)),
                        _mm_or_si128(_mm_cmpeq_epi8(block, _mm_set1_epi8(quote)),
                                     _mm_cmpeq_epi8(block, _mm_set1_epi8('\\'))));
  }
#endif
};

// The first byte from `at` that the run does not hold or that is not valid UTF-8, or else `end`.
template <typename Run>
[[gnu::always_inline]] inline const char* SkipRun(Run run, const char* at, const char* end) {
  while (true) {
#if defined(__SSE2__)
    constexpr ptrdiff_t kBlockBytes = sizeof(__m128i);
    for (; end - at >= kBlockBytes; at += kBlockBytes) {
      const __m128i block = _mm_loadu_si128(reinterpret_cast<const __m128i*>(at));
      if (const unsigned suspects = _mm_movemask_epi8(run.Suspects(block)); suspects != 0) {
        at += std::countr_zero(suspects);
        break;
      }
    }
#endif
    if (at == end) return at;
    const auto c = static_cast<unsigned char>(*at);
    if (c < 0x80) [[likely]] {
      if (!run.Holds(c)) return at;
      ++at;
      continue;
    }
    do {
      const size_t size = base::DecodeUtf8({at, end}).size;
      if (size == 0) return at;
      at += size;
    } while (at != end && static_cast<unsigned char>(*at) >= 0x80);
  }
}

}  // namespace tercet::formats
