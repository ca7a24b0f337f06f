#include "reason/inferences.h"

#include "base/parallel.h"
#include "source/overlay.h"
#include "sparql/runtime/dataset.h"

namespace tercet::reason {
namespace {

Part PartOf(const Triple& triple) {
  if (IsRdf(triple)) return Part::kVisible;
  return HasGroup(triple) ? Part::kGrouped : Part::kGeneral;
}

absl::Status WriteOrder(const TripleChange& change, IndexOrder order, index::DerivedWriter writer) {
  std::span<const Triple> removed = change.removed->in(order);
  for (const Triple& key : change.added->in(order)) {
    for (; !removed.empty() && removed[0] < key; removed = removed.subspan(1)) {
      RETURN_IF_ERROR(writer.Set(removed[0].key(), false));
    }
    RETURN_IF_ERROR(writer.Set(key.key(), true));
  }
  for (const Triple& key : removed) RETURN_IF_ERROR(writer.Set(key.key(), false));
  return writer.Finish();
}

absl::StatusOr<TripleChange> Difference(const source::KeySet& from, const Triples& to,
                                        const Job& job) {
  TripleArray added(job.scratch);
  TripleArray removed(job.scratch);
  std::span<const Triple> rest = to.triples();
  RETURN_IF_ERROR(ScanTriples(from, IndexOrder::kSpo, {}, job, [&](const Triple& stored) {
    for (; !rest.empty() && rest[0] < stored; rest = rest.subspan(1)) {
      RETURN_IF_ERROR(added.Append(rest[0]));
    }
    if (rest.empty() || rest[0] != stored) return removed.Append(stored);
    rest = rest.subspan(1);
    return absl::OkStatus();
  }));
  RETURN_IF_ERROR(added.Reserve(rest.size()));
  added.AppendReserved(rest);
  TripleChange change;
  ASSIGN_OR_RETURN(change.added, Triples::FromSorted(std::move(added), job));
  ASSIGN_OR_RETURN(change.removed, Triples::FromSorted(std::move(removed), job));
  return change;
}

SharedKeys NullIfEmpty(const SharedTriples& triples) {
  return triples->empty() ? nullptr : triples;
}

}  // namespace

absl::StatusOr<ByPart<SharedTriples>> SplitIntoParts(const SharedTriples& triples, const Job& job) {
  ByPart<uint64_t> sizes = {};
  for (const Triple& triple : triples->triples()) ++sizes.of(PartOf(triple));
  ByPart<SharedTriples> parts;
  parts.fill(Triples::Empty());
  for (size_t part = 0; part < parts.size(); ++part) {
    if (sizes[part] == 0) continue;
    ASSIGN_OR_RETURN(parts[part], Triples::Select(triples, sizes[part], job, [&](const Triple& t) {
                       return PartOf(t) == static_cast<Part>(part);
                     }));
  }
  return parts;
}

absl::Status WriteChange(const InferenceChange& change, kv::ChangeSet& changes, size_t threads) {
  // Two threads would leave the third order to one alone.
  return base::RunTasks(3 * change.size(), threads == 2 ? 3 : threads,
                        [&](size_t task, size_t /*worker*/) {
                          const auto part = static_cast<Part>(task / 3);
                          const IndexOrder order = kTripleOrders[task % 3];
                          if (change.of(part).size() == 0) return absl::OkStatus();
                          return WriteOrder(change.of(part), order, {changes, part, order});
                        });
}

absl::StatusOr<SharedKeys> PremisesOf(source::Source source, const InferenceSettings& settings,
                                      const Job& job) {
  ASSIGN_OR_RETURN(source,
                   sparql::ChooseDataset(source, {.union_graph = settings.all_graphs}, job.limits));
  return source.keys;
}

Inferences::Inferences(const std::shared_ptr<const kv::Snapshot>& snapshot,
                       const transaction::InferenceRecord& record)
    : record_(record) {
  for (size_t part = 0; part < parts_.size(); ++part) {
    if (record.counts[part] == 0) continue;
    parts_[part] = index::DerivedKeys(snapshot, static_cast<Part>(part), record.counts[part]);
  }
}

Inferences Inferences::After(const InferenceChange& change, uint64_t token) const {
  Inferences after = *this;
  after.record_.token = token;
  for (size_t part = 0; part < parts_.size(); ++part) {
    const auto& [added, removed] = change[part];
    after.record_.counts[part] += added->size() - removed->size();
    after.parts_[part] =
        parts_[part] ? source::OverlayKeys(parts_[part], NullIfEmpty(added), NullIfEmpty(removed))
                     : added;
    if (after.record_.counts[part] == 0) after.parts_[part] = nullptr;
  }
  return after;
}

absl::StatusOr<InferenceChange> Inferences::ChangeTo(const ByPart<SharedTriples>& wanted,
                                                     const Job& job) const {
  InferenceChange change;
  for (size_t part = 0; part < parts_.size(); ++part) {
    if (wanted[part] != nullptr) change[part].added = wanted[part];
    if (parts_[part] == nullptr) continue;
    ASSIGN_OR_RETURN(change[part], Difference(*parts_[part], *change[part].added, job));
  }
  return change;
}

absl::StatusOr<Groups> Inferences::ReadGroups(const Job& job) const {
  if (part(Part::kMembers) == nullptr) return Groups();
  ASSIGN_OR_RETURN(SharedTriples members, Triples::Copy(*part(Part::kMembers), job));
  return Groups(std::move(members));
}

SharedKeys Inferences::Closure(SharedKeys premises) const {
  SharedKeys closure =
      source::OverlayKeys(std::move(premises), part(Part::kVisible), part(Part::kCovered));
  closure = source::OverlayKeys(std::move(closure), part(Part::kGeneral), nullptr);
  return source::OverlayKeys(std::move(closure), part(Part::kGrouped), nullptr);
}

SharedKeys Inferences::Over(SharedKeys asserted, GroupLoader load_groups,
                            std::shared_ptr<base::Scratch> scratch) const {
  SharedKeys keys = source::OverlayKeys(std::move(asserted), part(Part::kVisible), nullptr);
  if (part(Part::kGrouped) == nullptr) return keys;
  SharedKeys expanded =
      ExpandGroups(part(Part::kGrouped), std::move(load_groups), std::move(scratch));
  return source::OverlayKeys(
      std::move(keys), source::OverlayKeys(std::move(expanded), nullptr, part(Part::kCovered)),
      nullptr);
}

}  // namespace tercet::reason
