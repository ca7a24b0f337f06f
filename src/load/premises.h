// A load's change and terms, in the form in which inference reads them.
#pragma once

#include "load/numbering.h"
#include "source/source.h"

namespace tercet::load {

// The store's terms and the load's. The second kind are read when one is first decoded, and cannot
// be found by their text. The arguments must outlive the result.
std::shared_ptr<const source::TermTable> TermsOfLoad(const Job& job, const Numbering& numbering);

}  // namespace tercet::load
