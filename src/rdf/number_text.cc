#include "rdf/number_text.h"

#include <fast_float/fast_float.h>

#include <charconv>
#include <cmath>
#include <limits>

#include "rdf/characters.h"

namespace tercet::rdf {
namespace {

template <typename Real>
std::string CanonicalReal(Real value) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return value < 0 ? "-INF" : "INF";
  char buffer[32];
  const std::string_view text(
      buffer, std::to_chars(buffer, std::end(buffer), value, std::chars_format::scientific).ptr);
  const size_t mark = text.find('e');
  std::string canonical(text.substr(0, mark));
  if (canonical.find('.') == std::string::npos) canonical += ".0";
  canonical += text[mark + 1] == '-' ? "E-" : "E";
  std::string_view exponent = text.substr(mark + 2);
  while (exponent.size() > 1 && exponent.front() == '0') exponent.remove_prefix(1);
  return canonical += exponent;
}

template <typename Real>
std::optional<Real> ParseReal(std::string_view text) {
  if (text == "NaN") return std::numeric_limits<Real>::quiet_NaN();
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  Real value = std::numeric_limits<Real>::infinity();
  if (text != "INF") {
    // The library also reads "inf", "nan" and a second sign.
    if (text.empty() || (text[0] != '.' && !IsDigit(static_cast<unsigned char>(text[0])))) {
      return std::nullopt;
    }
    const char* end = text.data() + text.size();
    if (fast_float::from_chars(text.data(), end, value).ptr != end) return std::nullopt;
  }
  return negative ? -value : value;
}

}  // namespace

std::string CanonicalDouble(double value) { return CanonicalReal(value); }
std::string CanonicalFloat(float value) { return CanonicalReal(value); }

std::optional<double> ParseDouble(std::string_view text) { return ParseReal<double>(text); }
std::optional<float> ParseFloat(std::string_view text) { return ParseReal<float>(text); }

}  // namespace tercet::rdf
