// The character classes and name rules that Turtle, N-Triples and SPARQL share.
#pragma once

#include <string_view>

namespace tercet::rdf {

constexpr bool IsDigit(char32_t c) { return c >= '0' && c <= '9'; }
constexpr bool IsLetter(char32_t c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }
constexpr bool IsHexDigit(char32_t c) {
  return IsDigit(c) || ((c | 0x20) >= 'a' && (c | 0x20) <= 'f');
}
constexpr char ToLower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c | 0x20) : c; }

// Whether a byte may stand between the angle brackets of an IRI.
constexpr bool IsIriByte(unsigned char c) {
  return c > 0x20 && c != '<' && c != '>' && c != '"' && c != '{' && c != '}' && c != '|' &&
         c != '^' && c != '`' && c != '\\';
}

// The grammars' PN_CHARS_BASE, PN_CHARS_U and PN_CHARS.
bool IsNameBase(char32_t c);
inline bool IsNameStart(char32_t c) { return c == '_' || IsNameBase(c); }
bool IsNameChar(char32_t c);

// Whether `label` can follow "_:".
bool IsBlankLabel(std::string_view label);
// Whether `name` can stand before the colon of a prefixed name. The empty name can.
bool IsPrefixName(std::string_view name);
// Whether `tag` can follow "@": letters, then groups of letters and digits after hyphens.
bool IsLanguageTag(std::string_view tag);
// Whether `iri` starts with a scheme and its colon.
bool HasScheme(std::string_view iri);

}  // namespace tercet::rdf
