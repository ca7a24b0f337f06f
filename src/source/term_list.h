// A batch of decoded terms.
#pragma once

#include <memory>
#include <vector>

#include "base/text_buffer.h"
#include "rdf/term_view.h"

namespace tercet::source {

// Holds its terms in one buffer, which it reuses. Any change ends the views that it gave out.
class TermList {
 public:
  // With `scratch` it stays within the memory budget however long its terms are. Without, the
  // caller must bound them.
  explicit TermList(std::shared_ptr<base::Scratch> scratch = nullptr)
      : bytes_(std::move(scratch)) {}

  // Makes it a list of `size` empty terms.
  void Reset(size_t size) {
    bytes_.Clear();
    places_.assign(size, {});
  }

  // Lets a table that fills the list give only a term's TermView::kind.
  void WantKindsOnly() { kinds_only_ = true; }
  bool wants_kinds_only() const { return kinds_only_; }

  size_t size() const { return places_.size(); }
  // The length of all text held.
  size_t bytes() const { return bytes_.size(); }
  // The part of that which no account knows of.
  size_t heap_bytes() const { return bytes_.heap_bytes(); }
  // An error if there was no room for a term since Reset. That term was not set.
  const absl::Status& status() const { return bytes_.status(); }

  rdf::TermView operator[](size_t index) const {
    return rdf::TermView({bytes_.data() + places_[index].offset, places_[index].size});
  }
  void Set(size_t index, rdf::TermView term) {
    const Place place = {bytes_.size(), term.encoded().size()};
    if (bytes_.Append(term.encoded())) places_[index] = place;
  }
  // Room for the bytes of several terms, or null after an error. It lasts until the next change.
  char* Extend(size_t bytes) { return bytes_.Extend(bytes); }
  // Makes the term at `index` some of those.
  void SetExtended(size_t index, const char* begin, size_t size) {
    places_[index] = {static_cast<size_t>(begin - bytes_.data()), size};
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

  base::TextBuffer bytes_;
  std::vector<Place> places_;
  bool kinds_only_ = false;
};

}  // namespace tercet::source
