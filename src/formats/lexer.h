// Turns a stream or a text into tokens, and says where they are.
#pragma once

#include <absl/status/status.h>

#include <cstdint>
#include <string>
#include <string_view>

#include "formats/input.h"
#include "formats/place.h"
#include "formats/scanner.h"
#include "formats/text_limits.h"
#include "formats/token.h"

namespace tercet::formats {

// Errors are tokens (kInvalid, kFailed) that no grammar expects, so a parser need not check each
// step: it calls Unexpected on any token that it cannot use.
//
// Places are counted only when asked for, and no byte is counted twice.
class Lexer {
 public:
  // Errors call the text `name`. That, and the input or text, must outlive the lexer. Call Next for
  // the first token.
  Lexer(Dialect dialect, std::string_view name, Input& input,
        size_t max_token_bytes = kMaxUnbrokenBytes);
  Lexer(Dialect dialect, std::string_view name, std::string_view text);
  Lexer(const Lexer&) = delete;
  Lexer& operator=(const Lexer&) = delete;

  // Starts again on a text that is one line of a document. Errors call its end the end of the line.
  void ResetToLine(std::string_view text, uint64_t line);

  // A comment that begins with `start` will give tokens, as if its '#' were a space. `start` must
  // outlive the lexer.
  void ReadCommentsThatStartWith(std::string_view start) { read_comment_start_ = start; }

  void Next();
  const Token& token() const { return token_; }
  TokenKind kind() const { return token_.kind; }

  // Fails at the mark if what a parser keeps, which `what` names, is more than MaxHeldBytes.
  absl::Status CheckHeld(std::string_view what, size_t bytes) {
    return bytes <= MaxHeldBytes(max_token_bytes_) ? absl::OkStatus() : TooMuchHeld(what);
  }

  // Where the token starts.
  Place place();
  // Remembers where the token starts, at almost no cost, for an error that shows later.
  void Mark() { mark_ = token_start(); }

  // `status` with the name and the place of the token, or of the last mark, before its message.
  absl::Status Locate(const absl::Status& status) { return place().Locate(name_, status); }
  absl::Status LocateAtMark(const absl::Status& status);

  // The error for a token that is not what the grammar needs, as in Unexpected("an object"). If the
  // token is an error, it is that error. `remedy` is optional.
  absl::Status Unexpected(std::string_view expected, std::string_view remedy = {});

 private:
  const char* token_start() const { return token_.source.data(); }
  // Moves past white space and comments. Returns false if that needs more input.
  bool SkipSpace();
  // Drops the text before `at_` and reads more.
  absl::Status Refill();
  void CountUpTo(const char* at);
  absl::Status TooMuchHeld(std::string_view what);

  Scanner scanner_;
  std::string_view name_;
  std::string_view end_name_ = "the end of the text";
  std::string_view read_comment_start_;
  Token token_;

  Input* input_ = nullptr;  // Null once all the text is in memory.
  size_t max_token_bytes_ = kMaxUnbrokenBytes;
  std::string buffer_;
  const char* at_ = nullptr;
  const char* end_ = nullptr;
  bool at_start_ = true;
  absl::Status failure_;

  const char* counted_ = nullptr;
  Place counted_place_;
  const char* mark_ = nullptr;  // Null once `marked_place_` is known.
  Place marked_place_;
};

}  // namespace tercet::formats
