// Runs the parts of a pipeline on several threads.
#pragma once

#include <functional>

#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

// Opens a pipeline on one part of its input. Any thread may call it, each with its own context.
using PartOpener = std::function<OperatorPtr(size_t part, Context& context)>;

// Gives the solutions of each part in turn, just as one thread would. The caller's thread works
// too. The others start once it has made a first batch, so that they find the pipeline's tables
// built; they run a bounded way ahead. All queries of a process together use at most as many extra
// threads as one may, so a busy server runs each on one.
OperatorPtr NewExchange(size_t parts, PartOpener open, Context& context);

}  // namespace tercet::sparql
