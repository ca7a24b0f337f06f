// Sorted terms in a temporary file. Each is written as what it adds to the one before.
#pragma once

#include <algorithm>
#include <string>

#include "base/spill.h"
#include "rdf/term_view.h"

namespace tercet::load {

class TermRunWriter {
 public:
  explicit TermRunWriter(base::SpillWriter& out) : out_(out) {}

  // `normalised` says that NFC changed some spelling of the term.
  void Write(rdf::TermView term, bool normalised) {
    const std::string_view text = term.encoded();
    const size_t shared = std::ranges::mismatch(text, last_).in1 - text.begin();
    out_.WriteVarint(shared << 1 | (normalised ? 1 : 0));
    out_.WriteVarint(text.size() - shared);
    out_.Write(text.substr(shared));
    last_.resize(shared);
    last_ += text.substr(shared);
  }
  // Lets a reader start at the next term.
  void Restart() { last_.clear(); }

 private:
  base::SpillWriter& out_;
  std::string last_;
};

class TermRunReader {
 public:
  TermRunReader(base::SpillRange range, size_t buffer_bytes)
      : in_(std::move(range), buffer_bytes) {}

  // False at the end and after an error.
  bool Next() {
    if (in_.at_end()) return false;
    const uint64_t header = in_.ReadVarint();
    const size_t shared = header >> 1;
    normalised_ = (header & 1) != 0;
    text_.resize(shared + in_.ReadVarint());
    in_.Read(std::span(text_).subspan(shared));
    return in_.status().ok();
  }
  rdf::TermView term() const { return rdf::TermView(text_); }
  bool normalised() const { return normalised_; }
  const absl::Status& status() const { return in_.status(); }

 private:
  base::SpillReader in_;
  std::string text_;
  bool normalised_ = false;
};

}  // namespace tercet::load
