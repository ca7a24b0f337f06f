// How targets state properties. A broken one throws, which ends a fuzzer and fails a test.
#pragma once

#include <absl/status/status.h>

#include <string>
#include <string_view>

#include "support/testing.h"
#include "tercet/rdf_io.h"

namespace tercet::fuzz {

using test::Must;

[[noreturn]] void Fail(std::string_view what, std::string_view detail = {});

inline void RequireOk(const absl::Status& status) {
  if (!status.ok()) Fail("an error was not expected", status.ToString());
}
// Success, or an error that blames no fault of ours and is safe to print on a terminal.
void RequireClear(const absl::Status& status);
// The same, and an error starts with "name:line:column" and a line that `text` has.
void RequirePlace(const absl::Status& status, std::string_view name, std::string_view text);

// A number that follows from the input, for choices that need not survive a mutation.
uint64_t ChoiceFor(std::string_view input);

// Delivers `bytes`, which must outlive it, up to `step` at a time.
ReadFunction InPieces(std::string_view bytes, size_t step);
// The same as a document that is called "doc".
Document DocumentOf(std::string_view bytes, Format format, size_t step = std::string_view::npos);

}  // namespace tercet::fuzz

// REQUIRE(a == b) or REQUIRE(a == b, detail). The detail is computed only for a failure.
#define REQUIRE(condition, ...)                                                   \
  do {                                                                            \
    if (condition) break;                                                         \
    ::tercet::fuzz::Fail(#condition " does not hold" __VA_OPT__(, ) __VA_ARGS__); \
  } while (false)
