// Writes the results of SELECT and ASK in one of their syntaxes.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <memory>
#include <span>
#include <string>

#include "rdf/term_view.h"
#include "tercet/query.h"

namespace tercet::formats {

// Call Begin, Row for each solution and End, or else Boolean alone. After an error the output is
// incomplete. Use it from one thread at a time.
class ResultWriter {
 public:
  // Only the table uses `prefixes`, which need not outlive this call.
  static absl::StatusOr<std::unique_ptr<ResultWriter>> Create(ResultFormat format,
                                                              WriteFunction write,
                                                              const Prefixes& prefixes);
  virtual ~ResultWriter() = default;

  // The names are without "?".
  virtual absl::Status Begin(std::span<const std::string> variables) = 0;
  // Takes one term for each variable. An empty one is unbound.
  virtual absl::Status Row(std::span<const rdf::TermView> terms) = 0;
  virtual absl::Status End() = 0;

  // Writes a whole document.
  virtual absl::Status Boolean(bool answer) = 0;
};

}  // namespace tercet::formats
