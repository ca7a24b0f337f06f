#include "sparql/functions/required_text.h"

#include <algorithm>
#include <bit>
#include <functional>

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

#include "base/utf8.h"

namespace tercet::sparql {
namespace {

constexpr size_t kMostRequiredPieces = 2;
// A search may compare a piece at every place.
constexpr size_t kMostRequiredBytes = 16;
// Setting this bit makes the two cases of a letter equal, and some other pairs too.
constexpr char kCaseBit = 0x20;

// The runs of plain characters outside groups and classes. None if there are alternatives.
std::vector<std::string> PlainRuns(std::string_view pattern) {
  std::vector<std::string> runs(1);
  int groups = 0;
  int classes = 0;
  for (size_t at = 0; at < pattern.size(); ++at) {
    char c = pattern[at];
    bool plain = std::string_view("\\|.^$?*+{}()[]").find(c) == std::string_view::npos;
    if (c == '\\' && ++at < pattern.size()) {
      c = pattern[at];
      plain = std::string_view("\\|.^$?*+{}()[]-").find(c) != std::string_view::npos;
      if (c == 'p' || c == 'P') at = std::min(pattern.find('}', at), pattern.size());
    } else if (c == '[' || classes > 0) {
      classes += (c == '[' ? 1 : 0) - (c == ']' ? 1 : 0);
      plain = false;
    } else if (c == '(' || c == ')') {
      groups += c == '(' ? 1 : -1;
    } else if (c == '|' && groups == 0) {
      return {};
    } else if (c == '?' || c == '*' || c == '{') {
      if (!runs.back().empty()) runs.back().pop_back();
      if (c == '{') at = std::min(pattern.find('}', at), pattern.size());
    }
    if (plain && groups == 0 && classes == 0 && static_cast<unsigned char>(c) < 0x80) {
      runs.back() += c;
    } else if (!runs.back().empty()) {
      runs.emplace_back();
    }
  }
  return runs;
}

// `piece` has `fold` set in each byte, and each byte of `text` is compared with it set.
bool HasPiece(std::string_view text, std::string_view piece, char fold) {
  if (text.size() < piece.size()) return false;
  const size_t places = text.size() - piece.size() + 1;
  const auto is_at = [&](size_t place) {
    return std::equal(piece.begin(), piece.end(), text.begin() + place,
                      [fold](char wanted, char c) { return wanted == (c | fold); });
  };
#if defined(__SSE2__)
  constexpr size_t kStep = sizeof(__m128i);
  if (places >= kStep) {
    const auto marks = [&](size_t place, char wanted) {
      const __m128i block = _mm_loadu_si128(reinterpret_cast<const __m128i*>(&text[place]));
      return _mm_cmpeq_epi8(_mm_or_si128(block, _mm_set1_epi8(fold)), _mm_set1_epi8(wanted));
    };
    for (size_t next = 0; next < places; next += kStep) {
      const size_t place = std::min(next, places - kStep);
      const size_t middle = piece.size() / 2;
      unsigned found = _mm_movemask_epi8(
          _mm_and_si128(_mm_and_si128(marks(place, piece[0]), marks(place + middle, piece[middle])),
                        marks(place + piece.size() - 1, piece.back())));
      for (; found != 0; found &= found - 1) {
        if (is_at(place + std::countr_zero(found))) return true;
      }
    }
    return false;
  }
#endif
  for (size_t place = 0; place < places; ++place) {
    if (is_at(place)) return true;
  }
  return false;
}

}  // namespace

RequiredText::RequiredText(std::string_view pattern, std::string_view flags)
    : ignores_case_(flags.find('i') != std::string_view::npos) {
  if (flags.find('q') != std::string_view::npos) {
    if (base::IsAscii(pattern)) pieces_.emplace_back(pattern);
  } else if (flags.find('x') == std::string_view::npos) {
    pieces_ = PlainRuns(pattern);
  }
  std::erase(pieces_, "");
  std::ranges::stable_sort(pieces_, std::greater(), &std::string::size);
  pieces_.resize(std::min(pieces_.size(), kMostRequiredPieces));
  for (std::string& piece : pieces_) {
    piece.resize(std::min(piece.size(), kMostRequiredBytes));
    if (!ignores_case_) continue;
    for (char& c : piece) c |= kCaseBit;
    has_wide_variants_ |= piece.find_first_of("iks") != std::string::npos;
  }
}

bool RequiredText::MayMatch(std::string_view text) const {
  for (const std::string& piece : pieces_) {
    if (!HasPiece(text, piece, ignores_case_ ? kCaseBit : 0)) {
      return has_wide_variants_ && !base::IsAscii(text);
    }
  }
  return true;
}

}  // namespace tercet::sparql
