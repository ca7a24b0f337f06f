#include "load/premises.h"

#include <mutex>

#include "base/array.h"
#include "load/term_run.h"
#include "source/overlay.h"

namespace tercet::load {
namespace {

class LoadedTerms final : public source::TermTable {
 public:
  LoadedTerms(const Job& job, const Numbering& numbering)
      : job_(job),
        numbering_(numbering),
        text_(job.turn().engine().scratch()),
        places_(job.turn().engine().scratch()) {}

  absl::Status FindStored(std::span<const rdf::TermView> /*terms*/,
                          std::span<TermId> /*ids*/) const override {
    return absl::OkStatus();
  }

  absl::Status DecodeStored(std::span<const TermId> ids, source::TermList& terms) const override {
    for (size_t i = 0; i < ids.size(); ++i) {
      const uint64_t number = ids[i].payload() - numbering_.first_sequence;
      if (ids[i].empty() || ids[i].is_inline() || number >= numbering_.terms_added) continue;
      std::call_once(read_, [this] { status_ = ReadRuns(); });
      RETURN_IF_ERROR(status_);
      terms.Set(i, rdf::TermView({&text_[places_[number].offset], places_[number].size}));
    }
    return absl::OkStatus();
  }

 private:
  struct Place {
    uint64_t offset;
    uint64_t size;
  };

  absl::Status ReadRuns() const {
    RETURN_IF_ERROR(places_.Resize(numbering_.terms_added));
    for (const NewTermRun& run : numbering_.runs) {
      TermRunReader reader(run.range, job_.BufferBytes(1));
      for (uint64_t number = run.first_sequence - numbering_.first_sequence; reader.Next();) {
        const std::string_view term = reader.term().encoded();
        places_[number++] = {text_.size(), term.size()};
        RETURN_IF_ERROR(text_.Reserve(term.size()));
        text_.AppendReserved(term);
      }
      RETURN_IF_ERROR(reader.status());
    }
    return absl::OkStatus();
  }

  const Job& job_;
  const Numbering& numbering_;
  mutable std::once_flag read_;
  mutable absl::Status status_;
  mutable base::Array<char> text_;
  mutable base::Array<Place> places_;
};

}  // namespace

std::shared_ptr<const source::TermTable> TermsOfLoad(const Job& job, const Numbering& numbering) {
  return source::OverlayTerms(job.turn().source().terms,
                              std::make_shared<const LoadedTerms>(job, numbering));
}

}  // namespace tercet::load
