#include "transaction/records.h"

#include "base/coding.h"
#include "base/status.h"

namespace tercet::transaction {
namespace {

std::string EncodeNumbers(std::initializer_list<uint64_t> numbers) {
  std::string record;
  for (const uint64_t number : numbers) base::AppendVarint(number, record);
  return record;
}

bool TakeNumbers(std::string_view& record, std::initializer_list<uint64_t*> numbers) {
  for (uint64_t* number : numbers) {
    const std::optional<uint64_t> value = base::TakeVarint(record);
    if (!value) return false;
    *number = *value;
  }
  return true;
}

bool TakeInference(std::string_view& record, InferenceRecord& inference) {
  uint64_t profile = 0;
  uint64_t all_graphs = 0;
  bool whole = TakeNumbers(record, {&profile, &all_graphs, &inference.token});
  for (uint64_t& count : std::span(inference.counts).subspan(1))
    whole = whole && TakeNumbers(record, {&count});
  inference.settings = {static_cast<InferenceProfile>(profile), all_graphs != 0};
  return whole && inference.token != 0 && profile > 0 &&
         profile <= static_cast<uint64_t>(InferenceProfile::kOwl2Rl);
}

bool TakeText(std::string_view& record, std::string& text) {
  const std::optional<std::string_view> value = base::TakeSized(record);
  if (value) text = *value;
  return value.has_value();
}

absl::Status DamagedRecord(std::string_view what) {
  return base::DataLoss("the store's {} is damaged; restore it from a backup", what);
}

}  // namespace

std::string EncodeRecord(const Head& head) {
  const InferenceRecord& inference = head.inference;
  std::string record = EncodeNumbers(
      {head.history.main, head.history.last, head.history.epoch, head.time_us, head.next_prune,
       head.counts.triples, head.counts.quads, head.counts.graphs, inference.derived(), head.terms,
       head.sequence_limit, head.term_epoch, head.nfc ? 1U : 0U, head.dense.identity,
       head.dense.commit, head.dense.changes});
  if (!inference.is_on()) return record;
  record += EncodeNumbers({static_cast<uint64_t>(inference.settings.profile),
                           inference.settings.all_graphs ? 1U : 0U, inference.token});
  for (const uint64_t count : std::span(inference.counts).subspan(1))
    base::AppendVarint(count, record);
  return record;
}

absl::StatusOr<Head> DecodeHead(std::string_view record) {
  Head head;
  uint64_t nfc = 0;
  if (!TakeNumbers(record, {&head.history.main, &head.history.last, &head.history.epoch,
                            &head.time_us, &head.next_prune, &head.counts.triples,
                            &head.counts.quads, &head.counts.graphs, head.inference.counts.data(),
                            &head.terms, &head.sequence_limit, &head.term_epoch, &nfc,
                            &head.dense.identity, &head.dense.commit, &head.dense.changes}) ||
      (!record.empty() && !TakeInference(record, head.inference))) {
    return DamagedRecord("head record");
  }
  head.nfc = nfc != 0;
  return head;
}

std::string EncodeRecord(const Prefixes& prefixes) {
  std::string record;
  for (const auto& [name, iri] : prefixes) {
    base::AppendSized(name, record);
    base::AppendSized(iri, record);
  }
  return record;
}

absl::StatusOr<Prefixes> DecodePrefixes(std::string_view record) {
  Prefixes prefixes;
  for (std::string name; !record.empty();) {
    if (!TakeText(record, name) || !TakeText(record, prefixes[name])) {
      return DamagedRecord("list of prefixes");
    }
  }
  return prefixes;
}

}  // namespace tercet::transaction
