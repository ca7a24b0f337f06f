// What the steps of one piece of reasoning share.
#pragma once

#include <functional>
#include <memory>

#include "base/memory.h"
#include "source/source.h"
#include "sparql/runtime/context.h"

namespace tercet::reason {

struct Job {
  std::shared_ptr<base::Scratch> scratch;
  // Of every triple that the job can meet.
  std::shared_ptr<const source::TermTable> terms;
  sparql::Limits limits = {};
  // Hears how many triples have been inferred so far, from one thread at a time. It may be empty.
  std::function<void(uint64_t triples)> on_progress = {};
};

}  // namespace tercet::reason
