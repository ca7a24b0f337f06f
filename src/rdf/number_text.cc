#include "rdf/number_text.h"

#include <charconv>
#include <cmath>
#include <string_view>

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

}  // namespace

std::string CanonicalDouble(double value) { return CanonicalReal(value); }
std::string CanonicalFloat(float value) { return CanonicalReal(value); }

}  // namespace tercet::rdf
