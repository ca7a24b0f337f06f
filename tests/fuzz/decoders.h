// The small decoders, which share one target.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tercet::fuzz {

struct Decoder {
  // The first byte of its inputs. Findings depend on it.
  char letter;
  // Takes the other bytes.
  void (*run)(std::string_view input);
  std::vector<std::string> seeds;
};

// Stored records, terms, values, revisions and settings.
std::vector<Decoder> LibraryDecoders();
// What the server and the client parse.
std::vector<Decoder> HttpDecoders();

// Removes the first line from `input`, for a decoder with several arguments.
inline std::string_view TakeLine(std::string_view& input) {
  const std::string_view line = input.substr(0, input.find('\n'));
  input.remove_prefix(std::min(line.size() + 1, input.size()));
  return line;
}

}  // namespace tercet::fuzz
