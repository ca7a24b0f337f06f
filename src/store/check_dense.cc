#include "store/check_dense.h"

#include "dictionary/stored_terms.h"
#include "source/inline_id.h"
#include "source/key_reader.h"

namespace tercet::store {
namespace {

using DenseFile = std::shared_ptr<const dense::File>;

absl::StatusOr<bool> HasSameKeys(const DenseFile& file, const CheckedIndex& index) {
  const transaction::Head& head = index.version.head;
  if (file->catalog().commit != head.dense.commit) return false;
  std::shared_ptr<const source::KeySet> keys = dense::KeysOf(file);
  if (head.dense.changes > 0) {
    // The change after commit 0 may not be stored, and then the index is read instead.
    if (head.dense.commit == 0) return file->catalog().triples + file->catalog().graphs == 0;
    ASSIGN_OR_RETURN(keys, index.version.history->ReplayMain(head.dense.commit, std::move(keys)));
  }
  for (const auto& [order, expected] : index.digests) {
    Digest digest;
    source::KeyReader reader(*keys, order);
    source::Key last;
    for (reader.Seek({}); reader.Peek() != nullptr; reader.Skip()) {
      RETURN_IF_ERROR(CheckNotStopped(index.stop));
      if (!(last < *reader.Peek())) return false;
      last = *reader.Peek();
      digest.Add(HashOf(source::FromKey(order, last)));
    }
    RETURN_IF_ERROR(reader.status());
    if (digest != expected) return false;
  }
  return true;
}

// Later terms are read from the dictionary itself.
absl::StatusOr<bool> HasSameTerms(const dense::File& file, const CheckedIndex& index) {
  const transaction::Version& version = index.version;
  if (file.catalog().sequence_limit > version.head.sequence_limit) return false;
  Digest in_file;
  RETURN_IF_ERROR(file.terms().Scan(0, [&](uint64_t sequence, rdf::TermView term) {
    in_file.Add(base::Hash(term.encoded(), sequence));
    return CheckNotStopped(index.stop);
  }));
  Digest stored;
  bool all_found = true;
  const dictionary::StoredTerms terms(version.snapshot, file.catalog().sequence_limit, nullptr);
  RETURN_IF_ERROR(terms.Scan(0, [&](uint64_t sequence, rdf::TermView term) {
    stored.Add(base::Hash(term.encoded(), sequence));
    TermId id;
    absl::Status found = file.terms().FindStored({&term, 1}, {&id, 1});
    all_found = all_found && id == TermId(source::StoredTag(term), sequence);
    return found.ok() ? CheckNotStopped(index.stop) : found;
  }));
  return all_found && in_file == stored;
}

absl::Status CompareDenseFile(const CheckSubject& subject, const CheckedIndex& index,
                              Problems& problems) {
  ASSIGN_OR_RETURN(const DenseFile file, subject.open_dense());
  if (file == nullptr) return absl::OkStatus();
  RETURN_IF_ERROR(file->Verify());
  ASSIGN_OR_RETURN(const bool same_keys, HasSameKeys(file, index));
  ASSIGN_OR_RETURN(const bool same_terms, HasSameTerms(*file, index));
  if (!same_keys || !same_terms) {
    // Compaction reads through a file whose checksums hold, and would copy its faults.
    problems.Add(
        "{} does not hold the store's {}; delete that file, and rebuild it with tercet compact",
        subject.dense_path.string(), same_keys ? "terms" : "statements");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<DenseFile> ReopenDenseFile(const transaction::Engine& engine,
                                          const transaction::Version& version) {
  const transaction::DenseRecord& record = version.head.dense;
  absl::StatusOr<DenseFile> file = engine.dense_folder().Open(record, {});
  if (!absl::IsNotFound(file.status())) return file;
  ASSIGN_OR_RETURN(const auto now, engine.database().TakeSnapshot());
  ASSIGN_OR_RETURN(const auto stored, now->Get(kv::Family::kMeta, transaction::kHeadKey));
  ASSIGN_OR_RETURN(const transaction::Head head, transaction::DecodeHead(stored.value_or("")));
  // The writer has replaced it since, which is no fault.
  if (head.dense.identity != record.identity) return version.dense;
  return base::DataLoss("{} is missing", engine.dense_folder().PathOf(record).string());
}

absl::Status CheckDenseFile(const CheckSubject& subject, const CheckedIndex& index,
                            Problems& problems) {
  absl::Status compared = CompareDenseFile(subject, index, problems);
  // A file that seems to be of a later release is one whose header is damaged, or another.
  if (!absl::IsDataLoss(compared) && !absl::IsFailedPrecondition(compared)) return compared;
  // The remedy for a file that stands alone does not apply.
  const std::string_view message = base::Message(compared);
  problems.Add("{}; nothing is lost, and tercet compact rebuilds the dense file",
               message.substr(0, message.rfind("; ")));
  return absl::OkStatus();
}

}  // namespace tercet::store
