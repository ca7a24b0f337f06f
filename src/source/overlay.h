// A source with changes on top: how transactions, and any other version, are read.
#pragma once

#include <memory>

#include "source/source.h"

namespace tercet::source {

// The keys of `base` and `added`, without those of `removed`. The change must be net: `base` has
// all of `removed` and nothing of `added`. That keeps counts exact. Null stands for an empty set,
// and with two of those the result is `base` itself.
std::shared_ptr<const KeySet> OverlayKeys(std::shared_ptr<const KeySet> base,
                                          std::shared_ptr<const KeySet> added,
                                          std::shared_ptr<const KeySet> removed);

// The terms of both tables, which must not number different terms alike.
std::shared_ptr<const TermTable> OverlayTerms(std::shared_ptr<const TermTable> base,
                                              std::shared_ptr<const TermTable> added);

}  // namespace tercet::source
