#include "formats/lexer.h"

#include <algorithm>
#include <cstring>

#include "base/status.h"

namespace tercet::formats {
namespace {

// The buffer starts small because many documents are.
constexpr size_t kFirstLexerBufferBytes = size_t{8} << 10;
constexpr size_t kUsualLexerBufferBytes = size_t{256} << 10;

}  // namespace

Lexer::Lexer(Dialect dialect, std::string_view name, Input& input, size_t max_token_bytes)
    : Lexer(dialect, name, "") {
  input_ = &input;
  max_token_bytes_ = max_token_bytes;
}

Lexer::Lexer(Dialect dialect, std::string_view name, std::string_view text)
    : scanner_(dialect), name_(name), at_(text.data()), end_(at_ + text.size()), counted_(at_) {
  token_.source = text.substr(0, 0);
}

void Lexer::ResetToLine(std::string_view text, uint64_t line) {
  end_name_ = "the end of the line";
  token_ = {TokenKind::kEnd, text.substr(0, 0)};
  input_ = nullptr;
  at_ = counted_ = text.data();
  end_ = at_ + text.size();
  at_start_ = false;
  counted_place_ = marked_place_ = Place(line);
  mark_ = nullptr;
}

void Lexer::Next() {
  while (failure_.ok()) {
    if (SkipSpace()) {
      if (at_ == end_) {
        token_ = {TokenKind::kEnd, {at_, end_}};
        return;
      }
      if (scanner_.Scan({at_, end_}, token_) || input_ == nullptr) {
        at_ += token_.source.size();
        return;
      }
    }
    failure_ = Refill();
  }
  token_ = {TokenKind::kFailed, {at_, at_}};
}

bool Lexer::SkipSpace() {
  if (at_start_) [[unlikely]] {
    const std::string_view text(at_, end_);
    if (input_ != nullptr && text.size() < kUtf8ByteOrderMark.size()) return false;
    if (text.starts_with(kUtf8ByteOrderMark)) counted_ = at_ += kUtf8ByteOrderMark.size();
    at_start_ = false;
  }
  const char* at = at_;
  while (at != end_) {
    if (*at == ' ' || *at == '\n' || *at == '\t' || *at == '\r') {
      ++at;
      continue;
    }
    at_ = at;
    if (*at != '#') return true;
    if (!read_comment_start_.empty() &&
        std::string_view(at, end_).starts_with(read_comment_start_)) {
      ++at;
      continue;
    }
    at = std::find_if(at, end_, [](char c) { return c == '\n' || c == '\r'; });
    if (at == end_ && input_ != nullptr) return false;
  }
  at_ = at;
  return input_ == nullptr;
}

absl::Status Lexer::Refill() {
  CountUpTo(at_);
  const size_t kept = end_ - at_;
  if (kept > max_token_bytes_) {
    return counted_place_.Locate(
        name_, base::InvalidArgument("this token is longer than the limit of {} bytes; check that "
                                     "it is closed{}",
                                     max_token_bytes_, HowToRaise(max_token_bytes_)));
  }
  // An unfinished token is scanned again, so the text must double for the work to stay linear.
  const size_t wanted = std::min(2 * kept, max_token_bytes_) + 1;
  const size_t usual =
      std::clamp(2 * buffer_.size(), kFirstLexerBufferBytes, kUsualLexerBufferBytes);
  const size_t capacity = std::max(wanted, usual);
  if (capacity == buffer_.size()) {
    std::memmove(buffer_.data(), at_, kept);
  } else {
    std::string resized(capacity, '\0');
    std::memcpy(resized.data(), at_, kept);
    buffer_.swap(resized);
  }
  at_ = counted_ = buffer_.data();
  end_ = at_ + kept;
  for (size_t size = kept; size < wanted && input_ != nullptr;) {
    ASSIGN_OR_RETURN(const size_t more, input_->Read(std::span(buffer_).subspan(size)));
    if (more == 0) input_ = nullptr;
    size += more;
    end_ += more;
  }
  return absl::OkStatus();
}

void Lexer::CountUpTo(const char* at) {
  if (mark_ != nullptr) {
    counted_place_.Advance({counted_, mark_});
    marked_place_ = counted_place_;
    counted_ = mark_;
    mark_ = nullptr;
  }
  counted_place_.Advance({counted_, at});
  counted_ = at;
}

Place Lexer::place() {
  CountUpTo(token_start());
  return counted_place_;
}

absl::Status Lexer::LocateAtMark(const absl::Status& status) {
  CountUpTo(token_start());
  return marked_place_.Locate(name_, status);
}

absl::Status Lexer::TooMuchHeld(std::string_view what) {
  const size_t limit = MaxHeldBytes(max_token_bytes_);
  return LocateAtMark(
      base::InvalidArgument("{} take more than the limit of {} bytes; use fewer or shorter ones{}",
                            what, limit, HowToRaise(limit, MaxHeldBytes(kMaxUnbrokenBytes))));
}

absl::Status Lexer::Unexpected(std::string_view expected, std::string_view remedy) {
  if (kind() == TokenKind::kFailed) return failure_;
  if (kind() == TokenKind::kInvalid) {
    Place fault_place = place();
    fault_place.Advance(token_.source.substr(0, scanner_.fault_offset()));
    return fault_place.Locate(name_, scanner_.fault());
  }
  if (token_.source.starts_with(kUtf8ByteOrderMark)) {
    return Locate(base::InvalidArgument(
        "a byte order mark is in the middle of the text, as when files are joined; remove it, or "
        "read each file alone"));
  }
  const std::string found =
      kind() == TokenKind::kEnd ? std::string(end_name_) : "'" + base::Excerpt(token_.source) + "'";
  return Locate(base::InvalidArgument("expected {}, found {}{}{}", expected, found,
                                      remedy.empty() ? "" : "; ", remedy));
}

}  // namespace tercet::formats
