#include "reason/forward.h"

#include <algorithm>

#include "reason/join_order.h"
#include "sparql/exec/pattern_join.h"

namespace tercet::reason {
namespace {

using sparql::Batch;
using sparql::OperatorPtr;

constexpr uint64_t kTriplesPerFewRecent = 200;

class EmptyMatch final : public sparql::Operator {
 public:
  absl::StatusOr<Batch*> Next() override { return std::exchange(given_, true) ? nullptr : &batch_; }

 private:
  Batch batch_ = {.size = 1};
  bool given_ = false;
};

class TestFilter final : public sparql::Operator {
 public:
  TestFilter(OperatorPtr input, const Test& test, Tester& tester, const sparql::Context& context)
      : input_(std::move(input)), test_(test), tester_(tester), context_(context) {}

  absl::StatusOr<Batch*> Next() override {
    while (true) {
      ASSIGN_OR_RETURN(Batch* const batch, input_->Next());
      if (batch == nullptr) return nullptr;
      const TermId* a = batch->Get(test_.slots[0].variable);
      const TermId* b = batch->Get(test_.slots[1].variable);
      size_t kept = 0;
      for (uint32_t row = 0; row < batch->size; ++row) {
        rows_[kept] = row;
        kept += tester_.Passes(test_.kind, a[row], b[row]) ? 1 : 0;
      }
      RETURN_IF_ERROR(tester_.status());
      batch->Keep({rows_.data(), kept});
      if (kept > 0) return batch;
      RETURN_IF_ERROR(context_.CheckLimits());
    }
  }

 private:
  OperatorPtr input_;
  const Test& test_;
  Tester& tester_;
  const sparql::Context& context_;
  std::array<uint32_t, sparql::kBatchRows> rows_;
};

// For a rule that joins subjects on several of their values, as a key does. One of those may be
// shared by nearly all. It goes by the first few triples of each property.
absl::StatusOr<std::vector<uint64_t>> SubjectsPerObject(const Rule& rule,
                                                        const source::KeySet& keys) {
  constexpr size_t kSampled = 256;
  std::vector<uint64_t> subjects;
  if (rule.given.empty() || rule.tests.empty()) return subjects;
  const std::unique_ptr<source::Cursor> cursor = keys.OpenCursor(IndexOrder::kPos);
  std::array<TermId, kSampled> objects;
  for (const Atom& atom : rule.body) {
    subjects.push_back(0);
    if (atom.kind != AtomKind::kData || atom.slots[source::kPredicate].is_variable) continue;
    cursor->Seek(atom.Locate().second);
    ASSIGN_OR_RETURN(const size_t count, cursor->Next({nullptr, objects.data()}, kSampled));
    const size_t distinct = std::unique(objects.begin(), objects.begin() + count) - objects.begin();
    subjects.back() = count / std::max<size_t>(distinct, 1);
  }
  return subjects;
}

// A join for each step, which passes on only the variables that are still needed.
std::vector<sparql::PatternJoinSpec> JoinsOf(const Rule& rule, std::span<const JoinStep> steps) {
  std::vector<size_t> bound_at(rule.variables, SIZE_MAX);
  std::vector<size_t> needed_before(rule.variables, rule.heads.empty() ? steps.size() : 0);
  const auto need = [&](std::span<const Slot> slots, size_t before) {
    for (const Slot& slot : slots) {
      if (!slot.is_variable) continue;
      bound_at[slot.variable] = std::min(bound_at[slot.variable], before);
      needed_before[slot.variable] = std::max(needed_before[slot.variable], before);
    }
  };
  for (size_t i = 0; i < steps.size(); ++i) {
    need(rule.body[steps[i].atom].slots, i);
    for (const Test* test : steps[i].tests) need(test->slots, i + 1);
  }
  for (const Atom& head : rule.heads) need(head.slots, steps.size());

  std::vector<sparql::PatternJoinSpec> joins(steps.size());
  for (size_t i = 0; i < steps.size(); ++i) {
    std::ranges::copy(rule.body[steps[i].atom].slots, joins[i].pattern.slots.begin());
    joins[i].generalised = true;
    // A triple that binds nothing that is needed only has to exist.
    joins[i].first_only = true;
    for (sparql::Variable variable = 0; variable < rule.variables; ++variable) {
      if (bound_at[variable] > i || needed_before[variable] <= i) continue;
      joins[i].output.push_back(variable);
      if (bound_at[variable] == i) joins[i].first_only = false;
    }
  }
  return joins;
}

}  // namespace

std::vector<Pass> PassesOf(const Program& program, const Round& round, Purpose purpose) {
  std::vector<Pass> passes;
  const bool has_lists = round.recent && program.TouchesLists(*round.recent);
  for (const Rule& rule : program.rules()) {
    if (rule.heads.empty() != (purpose == Purpose::kContradict)) continue;
    if (round.recent == nullptr ||
        (has_lists && std::ranges::any_of(rule.given, [&](const Triple& triple) {
           return round.recent->Has(triple);
         }))) {
      passes.push_back({&rule});
      continue;
    }
    // The first match is an earlier triple if any is, which joins the recent ones to the others.
    const size_t atoms = rule.body.size() - (rule.any && purpose == Purpose::kInfer ? 1 : 0);
    for (size_t atom = 0; atom < atoms; ++atom) {
      const auto [order, range] = rule.body[atom].Locate();
      if (!round.recent->Find(order, range).empty()) passes.push_back({&rule, atom});
    }
  }
  return passes;
}

ForwardMatcher::ForwardMatcher(const Program& program, const Round& round, Purpose purpose,
                               const Job& job)
    : purpose_(purpose),
      triples_(round.all->Estimate(IndexOrder::kSpo, {}).value_or(0)),
      all_({round.all, job.terms}, job.scratch, job.limits),
      earlier_({round.earlier, job.terms}, job.scratch, job.limits),
      recent_({round.recent, job.terms}, job.scratch, job.limits),
      tester_(program.groups(), job) {}

sparql::Context& ForwardMatcher::ContextOf(const Pass& pass, size_t atom) {
  if (!pass.recent_atom || atom > *pass.recent_atom) return all_;
  return atom == *pass.recent_atom ? recent_ : earlier_;
}

// The smallest of the recent triples and the ontology's. Any other is a last resort.
absl::StatusOr<std::optional<size_t>> ForwardMatcher::ChooseStart(const Pass& pass) {
  const std::vector<Atom>& body = pass.rule->body;
  size_t start = 0;
  std::pair<bool, uint64_t> best = {true, UINT64_MAX};
  for (size_t atom = 0; atom < body.size(); ++atom) {
    const AtomKind kind = body[atom].kind;
    const bool is_data = atom != pass.recent_atom && kind <= AtomKind::kType;
    if (is_data && pass.recent_atom) continue;
    const auto [order, range] = body[atom].Locate();
    ASSIGN_OR_RETURN(uint64_t size, ContextOf(pass, atom).keys().Estimate(order, range));
    if (size == 0) return std::nullopt;
    // From the ontology a join may reach all instances of a class before it meets a recent triple.
    if (atom == pass.recent_atom && size <= triples_ / kTriplesPerFewRecent) size = 0;
    if (std::pair(is_data, size) < best)
      std::tie(best, start) = std::pair(std::pair(is_data, size), atom);
  }
  return start;
}

absl::Status ForwardMatcher::Run(const Pass& pass, const Visitor& visit) {
  const Rule& rule = *pass.rule;
  ASSIGN_OR_RETURN(const std::optional<size_t> start, ChooseStart(pass));
  if (!start) return absl::OkStatus();
  ASSIGN_OR_RETURN(std::vector<uint64_t> subjects, SubjectsPerObject(rule, all_.keys()));
  const bool takes_any = rule.any && purpose_ == Purpose::kInfer;
  const std::vector<JoinStep> steps =
      OrderJoins(rule, {.first = start,
                        .last = takes_any ? std::optional(rule.body.size() - 1) : std::nullopt,
                        .small = pass.recent_atom,
                        .subjects = std::move(subjects)});
  std::vector<sparql::PatternJoinSpec> joins = JoinsOf(rule, steps);
  if (takes_any) joins.back().first_only = true;

  OperatorPtr matches = std::make_unique<EmptyMatch>();
  for (size_t i = 0; i < steps.size(); ++i) {
    matches = sparql::NewPatternJoin(std::move(matches), joins[i], ContextOf(pass, steps[i].atom));
    for (const Test* test : steps[i].tests) {
      matches = std::make_unique<TestFilter>(std::move(matches), *test, tester_, all_);
    }
  }
  for (bool more = true; more;) {
    RETURN_IF_ERROR(all_.CheckLimits());
    ASSIGN_OR_RETURN(const Batch* batch, matches->Next());
    if (batch == nullptr) break;
    ASSIGN_OR_RETURN(more, visit(*batch));
  }
  return absl::OkStatus();
}

}  // namespace tercet::reason
