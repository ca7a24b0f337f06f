// A batch of decoded terms.
#pragma once

#include <string>
#include <vector>

#include "rdf/term_view.h"

namespace tercet::source {

// Holds its terms in one buffer, which it reuses. Any change ends the views that it gave out.
class TermList {
 public:
  // Makes it a list of `size` empty terms.
  void Reset(size_t size) {
    bytes_.clear();
    places_.assign(size, {});
  }

  size_t size() const { return places_.size(); }
  // The length of all text held.
  size_t bytes() const { return bytes_.size(); }

  rdf::TermView operator[](size_t index) const {
    return rdf::TermView({bytes_.data() + places_[index].offset, places_[index].size});
  }
  void Set(size_t index, rdf::TermView term) {
    places_[index] = {bytes_.size(), term.encoded().size()};
    bytes_ += term.encoded();
  }
  void Append(rdf::TermView term) {
    places_.emplace_back();
    Set(places_.size() - 1, term);
  }
  // Makes the term at `index` the one at `from`, without copying its text.
  void Repeat(size_t index, size_t from) { places_[index] = places_[from]; }

 private:
  struct Place {
    size_t offset = 0;
    size_t size = 0;
  };

  std::string bytes_;
  std::vector<Place> places_;
};

}  // namespace tercet::source
