// The writer of N-Triples and N-Quads, in their canonical form.
#pragma once

#include <memory>

#include "formats/output.h"
#include "formats/writer.h"

namespace tercet::formats {

std::unique_ptr<Writer> NewLineWriter(Format format, Output output);

}  // namespace tercet::formats
