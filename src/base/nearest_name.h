// Suggesting what a misspelt name was meant to be.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace tercet::base {

// Advice such as "did you mean 'threads'? The choices are memory, threads". `names` is not empty.
std::string SuggestName(std::string_view given, std::span<const std::string> names);

// " (did you mean 'load'?)" if one of `names` is close to `given`, or else nothing.
std::string NearMiss(std::string_view given, std::span<const std::string> names);

}  // namespace tercet::base
