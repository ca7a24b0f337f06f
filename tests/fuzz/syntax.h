// The properties of all RDF syntaxes.
#pragma once

#include <string_view>
#include <vector>

#include "formats/input.h"
#include "formats/writing.h"
#include "fuzz/require.h"

namespace tercet::fuzz {

struct Reading {
  test::Dataset dataset;
  std::vector<absl::Status> skipped;
  absl::Status status;
};

// Delivers text to a parser up to `step` bytes at a time, with no decoding or recognising before.
class BareInput final : public formats::Input {
 public:
  BareInput(std::string_view text, size_t step) : read_(InPieces(text, step)) {}
  absl::StatusOr<size_t> Read(std::span<char> buffer) override { return read_(buffer); }

 private:
  ReadFunction read_;
};

// These require that each statement is one that a parser may deliver. With very many the status is
// Cancelled. The second reads a BareInput, and cuts lines into chunks of about `step` bytes.
Reading Read(const Document& document);
Reading Parse(std::string_view text, Format format, size_t step, bool lenient = false);

void RequireSame(const Reading& a, const Reading& b);
void RequireIsomorphic(const std::vector<Statement>& a, const std::vector<Statement>& b);

// Reads `input`, and requires that:
// - an error has a place;
// - nothing depends on the pieces in which the bytes arrive;
// - a lenient reading skips something exactly if a strict one fails;
// - the statements are the same after they are written, in some syntax, and read again.
Reading ExamineSyntax(std::string_view input, Format format);

}  // namespace tercet::fuzz
