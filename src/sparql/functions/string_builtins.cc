// The functions on strings. Positions and lengths count code points.
#include <openssl/evp.h>
#include <unicode/bytestream.h>
#include <unicode/casemap.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/status.h"
#include "base/utf8.h"
#include "rdf/characters.h"
#include "sparql/functions/builtin.h"

namespace tercet::sparql {
namespace {

using rdf::TermCode;

// Whether the second argument can be looked for in the first.
bool AreCompatible(const Arguments& in) {
  return in[0].is_string() &&
         (in[1].is_simple() || (in[1].code == in[0].code && in[1].qualifier == in[0].qualifier));
}

// Unlike string_view::find, this takes linear time on any text.
size_t FindText(std::string_view text, std::string_view part) {
  if (part.empty()) return 0;
  if (text.size() < part.size()) return std::string_view::npos;
  const void* found = memmem(text.data(), text.size(), part.data(), part.size());
  return found == nullptr ? std::string_view::npos : static_cast<const char*>(found) - text.data();
}

// The bytes that the first `count` code points take, or all if there are fewer.
size_t BytesOfCodePoints(std::string_view text, double count) {
  if (count >= static_cast<double>(text.size())) return text.size();
  size_t at = 0;
  for (auto left = static_cast<size_t>(count); left > 0 && at < text.size(); --left) {
    ++at;
    while (at < text.size() && (text[at] & 0xC0) == 0x80) ++at;
  }
  return at;
}

TermId StrLen(const Arguments& in) {
  if (!in[0].is_string()) return {};
  return source::IntegerId(static_cast<int64_t>(base::CountCodePoints(in[0].text)));
}

TermId Substr(const Arguments& in) {
  double bounds[2] = {0, 0};
  for (size_t i = 1; i < in.size(); ++i) {
    const std::optional<rdf::Number> number = in[i].ToNumber();
    if (!number) return {};
    bounds[i - 1] = std::floor(number->ToDouble() + 0.5);
  }
  if (!in[0].is_string()) return {};
  const double first = std::max(bounds[0], 1.0);
  const double count = (in.size() > 2 ? bounds[0] + bounds[1] : HUGE_VAL) - first;
  if (std::isnan(count) || count <= 0) return in.workspace.MakeLike(in[0], "");
  const std::string_view rest = in[0].text.substr(BytesOfCodePoints(in[0].text, first - 1));
  return in.workspace.MakeLike(in[0], rest.substr(0, BytesOfCodePoints(rest, count)));
}

template <bool kUpper>
TermId ChangeCase(const Arguments& in) {
  const std::string_view text = in[0].text;
  if (!in[0].is_string() || !in.workspace.Admit(text.size())) return {};
  std::string& out = in.workspace.buffer();
  if (base::IsAscii(text)) {
    out = text;
    for (char& c : out) {
      if (static_cast<unsigned char>(c - (kUpper ? 'a' : 'A')) < 26) c ^= 0x20;
    }
  } else {
    UErrorCode error = U_ZERO_ERROR;
    icu::StringByteSink<std::string> sink(&out);
    const icu::StringPiece piece(text.data(), static_cast<int32_t>(text.size()));
    if constexpr (kUpper) {
      icu::CaseMap::utf8ToUpper("", 0, piece, sink, nullptr, error);
    } else {
      icu::CaseMap::utf8ToLower("", 0, piece, sink, nullptr, error);
    }
    if (U_FAILURE(error) != 0 || !in.workspace.Admit(out.size())) return {};
  }
  return in.workspace.MakeLike(in[0], in.workspace.Keep(out));
}

TermId StrStarts(const Arguments& in) {
  return AreCompatible(in) ? source::BooleanId(in[0].text.starts_with(in[1].text)) : TermId();
}

TermId StrEnds(const Arguments& in) {
  return AreCompatible(in) ? source::BooleanId(in[0].text.ends_with(in[1].text)) : TermId();
}

TermId StrContains(const Arguments& in) {
  if (!AreCompatible(in)) return {};
  return source::BooleanId(FindText(in[0].text, in[1].text) != std::string_view::npos);
}

template <bool kBefore>
TermId StrBeside(const Arguments& in) {
  if (!AreCompatible(in)) return {};
  const std::string_view text = in[0].text;
  const size_t at = FindText(text, in[1].text);
  if (at == std::string_view::npos) return in.workspace.Make(TermCode::kString, "");
  return in.workspace.MakeLike(in[0],
                               kBefore ? text.substr(0, at) : text.substr(at + in[1].text.size()));
}

bool IsUnreserved(unsigned char c) {
  return rdf::IsLetter(c) || rdf::IsDigit(c) || c == '-' || c == '_' || c == '.' || c == '~';
}

TermId EncodeForUri(const Arguments& in) {
  const std::string_view text = in[0].text;
  const size_t size = (3 * text.size()) - (2 * std::ranges::count_if(text, IsUnreserved));
  if (!in[0].is_string() || !in.workspace.Admit(size)) return {};
  constexpr std::string_view kHex = "0123456789ABCDEF";
  std::string& out = in.workspace.buffer();
  out.reserve(size);
  for (const unsigned char c : text) {
    if (IsUnreserved(c)) {
      out += static_cast<char>(c);
    } else {
      out += {'%', kHex[c >> 4], kHex[c & 15]};
    }
  }
  return in.workspace.Make(TermCode::kString, in.workspace.Keep(out));
}

TermId Concat(const Arguments& in) {
  std::string_view language = in.size() > 0 ? in[0].qualifier : "";
  uint64_t size = 0;
  for (size_t i = 0; i < in.size(); ++i) {
    if (!in[i].is_string()) return {};
    if (in[i].qualifier != language) language = {};
    size += in[i].text.size();
  }
  if (!in.workspace.Admit(size)) return {};
  std::string& out = in.workspace.buffer();
  out.reserve(size);
  for (size_t i = 0; i < in.size(); ++i) out += in[i].text;
  return in.workspace.Make(language.empty() ? TermCode::kString : TermCode::kLangString,
                           in.workspace.Keep(out), language);
}

// The basic filtering of RFC 4647.
TermId LangMatches(const Arguments& in) {
  if (!in[0].is_simple() || !in[1].is_simple()) return {};
  const std::string_view tag = in[0].text;
  const std::string_view range = in[1].text;
  if (range == "*") return source::BooleanId(!tag.empty());
  return source::BooleanId(
      std::ranges::equal(tag.substr(0, range.size()), range, {}, rdf::ToLower, rdf::ToLower) &&
      (tag.size() == range.size() || tag[range.size()] == '-'));
}

template <const EVP_MD* (*kAlgorithm)()>
TermId HexDigest(const Arguments& in) {
  if (!in[0].is_simple()) return {};
  unsigned char digest[EVP_MAX_MD_SIZE];
  unsigned size = 0;
  if (EVP_Digest(in[0].text.data(), in[0].text.size(), digest, &size, kAlgorithm(), nullptr) != 1) {
    in.workspace.Fail(base::Unavailable(
        "OpenSSL does not offer the hash {}; enable it in OpenSSL's configuration, or use another",
        EVP_MD_get0_name(kAlgorithm())));
    return {};
  }
  constexpr std::string_view kHex = "0123456789abcdef";
  std::string& out = in.workspace.buffer();
  for (const unsigned char byte : std::span(digest, size))
    out += {kHex[byte >> 4], kHex[byte & 15]};
  return in.workspace.Make(TermCode::kString, in.workspace.Keep(out));
}

}  // namespace

Builtin FindStringBuiltin(Function function) {
  switch (function) {
    case Function::kStrLen:
      return ForEachRow<StrLen>;
    case Function::kSubstr:
      return ForEachRow<Substr>;
    case Function::kUcase:
      return ForEachRow<ChangeCase<true>>;
    case Function::kLcase:
      return ForEachRow<ChangeCase<false>>;
    case Function::kStrStarts:
      return ForEachRow<StrStarts>;
    case Function::kStrEnds:
      return ForEachRow<StrEnds>;
    case Function::kContains:
      return ForEachRow<StrContains>;
    case Function::kStrBefore:
      return ForEachRow<StrBeside<true>>;
    case Function::kStrAfter:
      return ForEachRow<StrBeside<false>>;
    case Function::kEncodeForUri:
      return ForEachRow<EncodeForUri>;
    case Function::kConcat:
      return ForEachRow<Concat>;
    case Function::kLangMatches:
      return ForEachRow<LangMatches>;
    case Function::kMd5:
      return ForEachRow<HexDigest<EVP_md5>>;
    case Function::kSha1:
      return ForEachRow<HexDigest<EVP_sha1>>;
    case Function::kSha256:
      return ForEachRow<HexDigest<EVP_sha256>>;
    case Function::kSha384:
      return ForEachRow<HexDigest<EVP_sha384>>;
    case Function::kSha512:
      return ForEachRow<HexDigest<EVP_sha512>>;
    default:
      return nullptr;
  }
}

}  // namespace tercet::sparql
