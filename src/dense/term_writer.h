// Writes the term heap and the lookup table.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "dense/part.h"
#include "dense/term_block.h"
#include "rdf/term_view.h"

namespace tercet::dense {

class TermWriter {
 public:
  struct Parts {
    Part heap;
    Part lookup;
  };

  explicit TermWriter(const std::shared_ptr<PartStore>& store);

  // Sequence numbers must ascend.
  absl::Status Add(uint64_t sequence, rdf::TermView term);
  absl::StatusOr<Parts> Finish();

 private:
  struct Hashed {
    uint64_t hash;
    uint64_t sequence;
  };
  // What the block has of one kind of term.
  struct Kind {
    // The latest that is stored whole: its entry, and how it starts.
    uint8_t whole_entry = 0;
    std::string whole;
    std::string last;
  };

  absl::Status EndBlock();
  absl::StatusOr<Part> WriteLookup();

  std::shared_ptr<PartStore> store_;
  PartWriter heap_;
  base::Array<Hashed> hashes_;

  uint64_t number_ = 0;
  TermBlock::Presence presence_ = {};
  std::vector<uint64_t> offsets_;
  // Room for the largest header, then the entries.
  base::Array<char> block_;
  // By the term's first byte.
  std::array<Kind, 256> kinds_;
};

}  // namespace tercet::dense
