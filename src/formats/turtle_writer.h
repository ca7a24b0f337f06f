// The writer of Turtle and TriG.
#pragma once

#include <memory>

#include "formats/output.h"
#include "formats/writer.h"

namespace tercet::formats {

// Brackets and parentheses go this deep. A node below that keeps its label and starts anew.
inline constexpr int kMaxWrittenNesting = 16;

// `blanks` may be null; see Writer::Create.
std::unique_ptr<Writer> NewTurtleWriter(Format format, Output output, BlankLookup* blanks);

}  // namespace tercet::formats
