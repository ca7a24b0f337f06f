#include "reason/program.h"

#include <algorithm>

namespace tercet::reason {
namespace {

constexpr uint64_t kBytesPerListRule = 400;
constexpr uint64_t kBytesPerListCell = 250;
constexpr uint64_t kListMemoryStep = 256 * base::kKiB;

absl::StatusOr<std::vector<TermId>> IdsOfVocabulary(const RuleForms& forms, const Job& job) {
  const std::vector<rdf::TermView> terms(forms.vocabulary.begin(), forms.vocabulary.end());
  std::vector<TermId> ids(terms.size());
  RETURN_IF_ERROR(job.terms->Find(terms, ids));
  if (!std::ranges::equal(ids, terms, {}, &TermId::empty, &rdf::TermView::empty)) {
    return base::DataLoss(
        "the dictionary lacks a term that the rules name; run tercet reason again");
  }
  ids[RuleForms::kCell] = kListCell;
  return ids;
}

source::KeyRange WithPredicate(TermId predicate) {
  return source::KeyRange::WithPrefix({{predicate}}, 1);
}

}  // namespace

// Follows every way from an axiom's list to rdf:nil that meets no cell twice.
class Program::ListReader {
 public:
  ListReader(Program& program, const source::KeySet& closure, const Job& job)
      : program_(program), closure_(closure), job_(job) {}

  absl::Status Read(const RuleForm& form) {
    form_ = &form;
    const TermId predicate = program_.vocabulary_[form.body[0].words[1].index];
    return ScanTriples(closure_, IndexOrder::kPos, WithPredicate(predicate), job_,
                       [&](const Triple& key) {
                         list_ = {FromOrder(IndexOrder::kPos, key), {}};
                         branches_ = 0;
                         return Follow(list_.axiom[2]);
                       });
  }

 private:
  absl::StatusOr<std::vector<TermId>> Objects(TermId cell, RuleForms::Known predicate) const {
    std::vector<TermId> objects;
    RETURN_IF_ERROR(
        ScanTriples(closure_, IndexOrder::kSpo,
                    source::KeyRange::WithPrefix({{cell, program_.vocabulary_[predicate]}}, 2),
                    job_, [&](const Triple& triple) {
                      objects.push_back(triple[2]);
                      return absl::OkStatus();
                    }));
    return objects;
  }

  absl::Status Follow(TermId cell) {
    if (cell == program_.vocabulary_[RuleForms::kNil]) {
      if (list_.cells.empty()) return absl::OkStatus();
      program_.rules_.push_back(MakeRule(*form_, program_.vocabulary_, &list_));
      return Charge(kBytesPerListRule + (kBytesPerListCell * list_.cells.size()));
    }
    if (std::ranges::count(list_.cells, cell, &ListUse::Cell::id) > 0) return absl::OkStatus();
    if (program_.cells_.insert(cell.bits()).second) RETURN_IF_ERROR(Charge(2 * sizeof(cell)));
    ASSIGN_OR_RETURN(const std::vector<TermId> items, Objects(cell, RuleForms::kFirst));
    ASSIGN_OR_RETURN(const std::vector<TermId> rests, Objects(cell, RuleForms::kRest));
    if (items.empty() || rests.empty()) return absl::OkStatus();
    branches_ += rests.size() - 1;
    if (list_.cells.size() == kMostListItems || branches_ > kMostListBranches) return Refusal();
    list_.cells.push_back({cell, items.size() == 1 ? items[0] : TermId()});
    for (const TermId rest : rests) RETURN_IF_ERROR(Follow(rest));
    list_.cells.pop_back();
    return absl::OkStatus();
  }

  absl::Status Charge(uint64_t bytes) {
    bytes_ += bytes;
    if (bytes_ <= program_.memory_.bytes() + kListMemoryStep ||
        program_.memory_.TryResize(bytes_)) {
      return absl::OkStatus();
    }
    return base::ResourceExhausted(
        "the ontology's lists do not fit in the memory budget; raise it with --memory");
  }

  absl::Status Refusal() const {
    source::TermList terms(job_.scratch);
    RETURN_IF_ERROR(job_.terms->Decode(std::span(list_.axiom.ids).first(2), terms));
    return base::InvalidArgument(
        "the list of {} {} has more than {}; split it, or turn inference off",
        base::Excerpt(terms[0].ToTerm().ToString(), 200), terms[1].ToTerm().ToString(),
        branches_ > kMostListBranches ? fmt::format("{} branches", kMostListBranches)
                                      : fmt::format("{} items", kMostListItems));
  }

  Program& program_;
  const source::KeySet& closure_;
  const Job& job_;
  const RuleForm* form_ = nullptr;
  ListUse list_;
  size_t branches_ = 0;
  uint64_t bytes_ = 0;
};

absl::StatusOr<SharedTriples> FindVocabulary(InferenceProfile profile, const Job& job) {
  ASSIGN_OR_RETURN(const std::vector<TermId> ids, IdsOfVocabulary(FormsOf(profile), job));
  TripleArray triples;
  for (const TermId id : ids) {
    if (id.tag() == IdTag::kIri) RETURN_IF_ERROR(triples.Append({{id, id, id}}));
  }
  return Triples::From(std::move(triples), job);
}

Program::Program(const RuleForms& forms, std::vector<TermId> vocabulary, Groups groups,
                 const Job& job)
    : forms_(forms),
      vocabulary_(std::move(vocabulary)),
      groups_(std::move(groups)),
      scratch_(job.scratch),
      memory_(scratch_->memory) {
  for (const RuleForm& form : forms.rules) {
    if (!form.items) rules_.push_back(MakeRule(form, vocabulary_));
  }
}

absl::StatusOr<SharedProgram> Program::Create(InferenceProfile profile, Groups groups,
                                              const Job& job) {
  ASSIGN_OR_RETURN(std::vector<TermId> ids, IdsOfVocabulary(FormsOf(profile), job));
  for (TermId& id : ids) id = groups.StandIn(id);
  return SharedProgram(new Program(FormsOf(profile), std::move(ids), std::move(groups), job));
}

absl::StatusOr<SharedProgram> Program::WithListsOf(const source::KeySet& closure,
                                                   const Job& job) const {
  std::shared_ptr<Program> program(new Program(forms_, vocabulary_, groups_, job));
  ListReader reader(*program, closure, job);
  for (const RuleForm& form : forms_.rules) {
    if (form.items) RETURN_IF_ERROR(reader.Read(form));
  }
  return program;
}

bool Program::TouchesLists(const Triples& triples) const {
  const auto with = [&](size_t predicate) {
    return triples.Find(IndexOrder::kPos, WithPredicate(vocabulary_[predicate]));
  };
  const auto is_of_cell = [&](const Triple& key) { return cells_.contains(key[2].bits()); };
  return std::ranges::any_of(forms_.rules,
                             [&](const RuleForm& form) {
                               return form.items && !with(form.body[0].words[1].index).empty();
                             }) ||
         std::ranges::any_of(with(RuleForms::kFirst), is_of_cell) ||
         std::ranges::any_of(with(RuleForms::kRest), is_of_cell);
}

}  // namespace tercet::reason
