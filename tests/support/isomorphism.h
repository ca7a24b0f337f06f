// Compares RDF datasets up to the labels of their blank nodes.
#pragma once

#include <gtest/gtest.h>

#include <vector>

#include "tercet/term.h"

namespace tercet::test {

// Whether some one-to-one renaming of blank nodes makes the two sets of statements equal. Order and
// repeats do not matter; other terms must be spelled alike. A failure shows some of the difference.
testing::AssertionResult Isomorphic(const std::vector<Statement>& actual,
                                    const std::vector<Statement>& expected);

}  // namespace tercet::test
