#include "formats/encoding.h"

#include <unicode/ucnv.h>

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "base/status.h"
#include "formats/place.h"
#include "formats/text_limits.h"
#include "rdf/characters.h"

namespace tercet::formats {
namespace {

struct ByteOrderMark {
  std::string_view bytes;
  std::string_view encoding;
};

// The mark of UTF-32LE begins with that of UTF-16LE.
constexpr ByteOrderMark kByteOrderMarks[] = {{kUtf8ByteOrderMark, ""},
                                             {{"\xFF\xFE\0\0", 4}, "UTF-32LE"},
                                             {{"\0\0\xFE\xFF", 4}, "UTF-32BE"},
                                             {"\xFF\xFE", "UTF-16LE"},
                                             {"\xFE\xFF", "UTF-16BE"}};

// Every syntax begins with an ASCII character, and its zero bytes show the width and the order.
std::string_view EncodingByZeros(std::string_view start) {
  std::string shape;
  for (const char c : start.substr(0, 4)) {
    const bool is_text = (c >= ' ' && c <= '~') || c == '\t' || c == '\n' || c == '\r';
    shape += is_text ? 'a' : (c == 0 ? '0' : '?');
  }
  if (shape == "a000") return "UTF-32LE";
  if (shape == "000a") return "UTF-32BE";
  if (shape.starts_with("a0")) return "UTF-16LE";
  return shape.starts_with("0a") ? "UTF-16BE" : "";
}

// Empty if the text has no XML declaration, or one without an encoding.
std::string_view DeclaredXmlEncoding(std::string_view start) {
  if (!start.starts_with("<?xml")) return "";
  // An IRI may begin like that too, but it cannot hold a quote.
  std::string_view rest = start.substr(0, start.find('>'));
  const size_t word = rest.find("encoding");
  const size_t quote = rest.find_first_of("\"'", word);
  if (quote == std::string_view::npos || rest.find_first_of(" \t\r\n") != 5) return "";
  rest.remove_prefix(quote);
  return rest.substr(1, rest.find(rest.front(), 1) - 1);
}

// A converter that stops at bytes that the encoding does not have.
absl::StatusOr<icu::LocalUConverterPointer> OpenConverter(std::string_view name) {
  // ICU takes other names for the paths of tables, or for options.
  const auto is_plain = [](unsigned char c) {
    return rdf::IsLetter(c) || rdf::IsDigit(c) || c == '-' || c == '_' || c == ':';
  };
  if (!name.empty() && name.size() < UCNV_MAX_CONVERTER_NAME_LENGTH &&
      std::ranges::all_of(name, is_plain)) {
    UErrorCode error = U_ZERO_ERROR;
    icu::LocalUConverterPointer converter(ucnv_open(std::string(name).c_str(), &error));
    ucnv_setToUCallBack(converter.getAlias(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr,
                        &error);
    if (U_SUCCESS(error) != 0) return converter;
  }
  return base::InvalidArgument(
      "'{}' is not a known encoding; use a name such as UTF-8, UTF-16, ISO-8859-1, windows-1252 or "
      "Shift_JIS",
      base::Excerpt(name));
}

class DecodedInput final : public Input {
 public:
  DecodedInput(std::unique_ptr<Input> bytes, std::string encoding, std::string name,
               icu::LocalUConverterPointer from, icu::LocalUConverterPointer to)
      : bytes_(std::move(bytes)),
        encoding_(std::move(encoding)),
        name_(std::move(name)),
        from_(std::move(from)),
        to_(std::move(to)) {}

  absl::StatusOr<size_t> Read(std::span<char> buffer) override {
    while (text_.empty() && !finished_) RETURN_IF_ERROR(DecodeMore());
    if (text_.empty()) RETURN_IF_ERROR(fault_);
    const size_t size = text_.copy(buffer.data(), buffer.size());
    text_.remove_prefix(size);
    return size;
  }

 private:
  static constexpr size_t kUnits = size_t{16} << 10;
  // UTF-8 has at most three bytes for a unit of UTF-16, and half a pair may be left from before.
  static constexpr size_t kTextBytes = 3 * (kUnits + 1);

  absl::Status DecodeMore() {
    if (pending_.empty() && !bytes_ended_) {
      ASSIGN_OR_RETURN(const size_t size, bytes_->Read(raw_));
      pending_ = {raw_.data(), size};
      bytes_ended_ = size == 0;
    }
    const char* source = pending_.data();
    UChar* units_end = units_.data();
    UErrorCode error = U_ZERO_ERROR;
    ucnv_toUnicode(from_.getAlias(), &units_end, units_.data() + units_.size(), &source,
                   source + pending_.size(), nullptr, static_cast<UBool>(bytes_ended_), &error);
    pending_.remove_prefix(source - pending_.data());

    const UChar* unit = units_.data();
    char* text_end = decoded_.data();
    UErrorCode writing_error = U_ZERO_ERROR;
    ucnv_fromUnicode(to_.getAlias(), &text_end, decoded_.data() + decoded_.size(), &unit, units_end,
                     nullptr, /*flush=*/0, &writing_error);
    text_ = {decoded_.data(), text_end};
    place_.Advance(text_);

    const bool is_full = error == U_BUFFER_OVERFLOW_ERROR;
    const bool is_bad = (U_FAILURE(error) != 0 && !is_full) || U_FAILURE(writing_error) != 0;
    if (is_bad) fault_ = place_.Locate(name_, Explain(error));
    finished_ = is_bad || (bytes_ended_ && !is_full);
    return absl::OkStatus();
  }

  absl::Status Explain(UErrorCode error) const {
    if (error == U_TRUNCATED_CHAR_FOUND) {
      return base::InvalidArgument(
          "the {} text is cut off within a character; get a complete copy of the file", encoding_);
    }
    return base::InvalidArgument(
        "the bytes here are not valid {}; repair them, or give the right encoding with --encoding",
        encoding_);
  }

  const std::unique_ptr<Input> bytes_;
  const std::string encoding_;
  const std::string name_;
  const icu::LocalUConverterPointer from_;
  const icu::LocalUConverterPointer to_;
  std::array<char, kUnits> raw_;
  std::array<UChar, kUnits> units_;
  std::array<char, kTextBytes> decoded_;
  std::string_view pending_;  // In `raw_`.
  std::string_view text_;     // In `decoded_`.
  Place place_;
  bool bytes_ended_ = false;
  bool finished_ = false;
  absl::Status fault_;
};

}  // namespace

absl::StatusOr<Encoding> ChooseEncoding(std::string_view start, std::string_view given) {
  if (!given.empty()) RETURN_IF_ERROR(CheckEncoding(given));
  for (const ByteOrderMark& mark : kByteOrderMarks) {
    if (start.starts_with(mark.bytes)) {
      return Encoding{std::string(mark.encoding), mark.bytes.size()};
    }
  }
  if (const std::string_view wide = EncodingByZeros(start); !wide.empty()) {
    return Encoding{std::string(wide)};
  }
  const std::string_view name = given.empty() ? DeclaredXmlEncoding(start) : given;
  if (name.empty()) return Encoding();
  const absl::StatusOr<icu::LocalUConverterPointer> converter = OpenConverter(name);
  if (!converter.ok()) {
    return base::InvalidArgument(
        "the XML declares the unknown encoding '{}'; give the right one with --encoding",
        base::Excerpt(name));
  }
  const UConverterType type = ucnv_getType(converter->getAlias());
  if (type == UCNV_UTF8 || type == UCNV_US_ASCII) return Encoding();
  // The text has no zeros, so it was saved as something else after it was called UTF-16.
  if (ucnv_getMinCharSize(converter->getAlias()) > 1 && given.empty()) return Encoding();
  return Encoding{std::string(name)};
}

absl::StatusOr<std::unique_ptr<Input>> DecodeInput(std::unique_ptr<Input> bytes,
                                                   const std::string& encoding, std::string name) {
  ASSIGN_OR_RETURN(icu::LocalUConverterPointer from, OpenConverter(encoding));
  ASSIGN_OR_RETURN(icu::LocalUConverterPointer to, OpenConverter("UTF-8"));
  return std::make_unique<DecodedInput>(std::move(bytes), encoding, std::move(name),
                                        std::move(from), std::move(to));
}

absl::Status NotUtf8(char byte) {
  return base::InvalidArgument(
      "the byte 0x{:02X} is not valid UTF-8; give the text's encoding, as in --encoding "
      "windows-1252, or convert the text to UTF-8",
      static_cast<unsigned char>(byte));
}

}  // namespace tercet::formats

namespace tercet {

absl::Status CheckEncoding(std::string_view name) { return formats::OpenConverter(name).status(); }

}  // namespace tercet
