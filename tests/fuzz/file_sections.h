// A .tercet file as a list of sections, without padding or checksums. A changed list still gives a
// file whose checksums are right, so a fuzzer gets past them.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace tercet::fuzz {

struct Section {
  // "Flips" are XORed over what would be written.
  enum class Kind : char {
    // The file's identity.
    kIdentity = 'I',
    // A byte for the table, one for the part, the count as a varint, and the content.
    kRegion = 'R',
    // Flips for the header's fields, and then for the directory.
    kDirectory = 'D',
    // An entry of the tail: its first byte, its key after its length, and its value.
    kEntry = 'E',
    // Makes a record of the entries so far. An odd first byte pads it, so that it is read where it
    // lies. Then come flips for its header, its table of offsets and its entries.
    kRecord = 'T',
    // Flips for the slots' fields, and then for a byte of each one's checksum.
    kSlots = 'S',
    // No part of the file: it says what the target does with it.
    kAction = 'A',
  };

  Kind kind;
  std::string bytes;
};

// Each is its kind, and its bytes after their length. Anything that is cut short is left out.
std::vector<Section> SplitSections(std::string_view input);
std::string JoinSections(const std::vector<Section>& sections);

// The file must be sound.
std::vector<Section> TakeApart(const std::filesystem::path& path);
std::string PutTogether(const std::vector<Section>& sections);

}  // namespace tercet::fuzz
