#include "store/backup/capture.h"

#include <fcntl.h>

#include "base/status.h"
#include "base/step.h"
#include "dense/tail/tail.h"
#include "store/backup/listing.h"
#include "store/check.h"

namespace tercet::store {
namespace {

// Has only what the check reads.
absl::StatusOr<transaction::Version> VersionOfFrozen(
    const std::shared_ptr<const kv::Snapshot>& snapshot,
    const std::shared_ptr<base::Scratch>& scratch) {
  ASSIGN_OR_RETURN(const std::optional<std::string> record,
                   snapshot->Get(kv::Family::kMeta, transaction::kHeadKey));
  ASSIGN_OR_RETURN(const transaction::Head head, transaction::DecodeHead(record.value_or("")));
  return transaction::Version{
      .snapshot = snapshot,
      .head = head,
      .history = std::make_shared<const history::History>(
          snapshot, head.history, std::make_shared<index::StoredKeys>(snapshot, head.counts),
          std::make_shared<history::SpanCache>(scratch))};
}

// The slots are all that a commit overwrites. One that is ahead of `extent`, or is being written,
// is set to its length.
void SettleSlots(std::string& start, uint64_t identity, const dense::Extent& extent) {
  for (size_t i = 0; i < dense::kSlotOffsets.size(); ++i) {
    const std::optional<dense::Slot> slot =
        dense::DecodeSlot(std::string_view(start).substr(dense::kSlotOffsets[i]), identity);
    if (slot && slot->generation <= extent.generation) continue;
    const uint64_t generation = extent.generation + (i == extent.next_slot ? 1 : 0);
    start.replace(dense::kSlotOffsets[i], dense::Slot::kBytes,
                  dense::EncodeSlot({generation, extent.committed_bytes}, identity));
  }
}

}  // namespace

absl::StatusOr<Capture> Capture::Take(transaction::Engine& engine, const std::stop_token& stop) {
  Capture capture(engine);
  RETURN_IF_ERROR(engine.is_file() ? capture.TakeFile(stop) : capture.TakeFolder(stop));
  return capture;
}

absl::Status Capture::TakeFolder(const std::stop_token& stop) {
  const uint64_t known = engine_->read_only() ? 0 : engine_->Latest()->head.history.last;
  for (uint64_t missed = 0;;) {
    // That of an earlier attempt holds memory and files.
    version_ = nullptr;
    files_.clear();
    const absl::StatusOr<kv::Frozen> frozen = engine_->database().Freeze(stop);
    // Another process may have begun to migrate the store.
    ASSIGN_OR_RETURN(format_version_, engine_->directory().ReadableVersion());
    RETURN_IF_ERROR(frozen.status());
    ASSIGN_OR_RETURN(transaction::Version version,
                     VersionOfFrozen(frozen->snapshot, engine_->scratch()));
    version_ = std::make_shared<const transaction::Version>(std::move(version));
    if (head().history.last < known) return base::DataLoss("its files lack commit {}", known);
    for (const auto& [name, file] : frozen->files) {
      files_.push_back({"db/" + name, file.file, {file.bytes}});
    }
    base::Step("database frozen");

    const transaction::DenseRecord& record = head().dense;
    if (record.identity == 0) return absl::OkStatus();
    const std::filesystem::path path = engine_->dense_folder().PathOf(record);
    absl::StatusOr<base::File> file = base::File::Open(path, O_RDONLY);
    if (absl::IsNotFound(file.status())) {
      // The writer may have replaced it since.
      if (std::exchange(missed, record.identity) != record.identity) continue;
      dense_damage_ = path.string() + " is missing";
      return absl::OkStatus();
    }
    RETURN_IF_ERROR(file.status());
    ASSIGN_OR_RETURN(const uint64_t bytes, file->Size());
    files_.push_back({"dense/" + path.filename().string(),
                      std::make_shared<const base::File>(*std::move(file)),
                      {bytes}});
    has_dense_ = true;
    return absl::OkStatus();
  }
}

absl::Status Capture::TakeFile(const std::stop_token& stop) {
  constexpr int kAttempts = 100;
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    RETURN_IF_ERROR(CheckNotStopped(stop));
    RETURN_IF_ERROR(engine_->Refresh());
    version_ = engine_->Latest();
    base::Step("file refreshed");
    ASSIGN_OR_RETURN(base::File file, base::File::Open(engine_->directory().path(), O_RDONLY));
    std::string start(dense::kFirstRegionOffset, '\0');
    RETURN_IF_ERROR(file.ReadAt(0, start).status());
    ASSIGN_OR_RETURN(const dense::Header header, dense::DecodeHeader(start, file.name()));
    // Vacuuming may have put another file in its place since.
    if (header.identity != version_->dense->header().identity) continue;
    const dense::Extent& extent = version_->tail->extent();
    SettleSlots(start, header.identity, extent);
    files_.push_back({std::string(kSingleFileName),
                      std::make_shared<const base::File>(std::move(file)),
                      {dense::kFirstRegionOffset, header.base_bytes, extent.committed_bytes},
                      std::move(start)});
    has_dense_ = true;
    format_version_ = engine_->format_version();
    return absl::OkStatus();
  }
  return base::Unavailable("{} is replaced too often to be copied; try again",
                           engine_->directory().path().string());
}

// Anew, since the engine's copy does not verify again what it has read once.
absl::StatusOr<std::shared_ptr<const dense::File>> Capture::OpenDense() const {
  const base::File& file = *files_.back().file;
  ASSIGN_OR_RETURN(std::shared_ptr<const dense::File> opened, dense::File::Open(file));
  if (!engine_->is_file() && opened->header().identity != head().dense.identity) {
    return base::DataLoss("{} has been replaced by another file", file.name());
  }
  RETURN_IF_ERROR(opened->Verify());
  return opened;
}

void Capture::DropDense(std::string_view damage) {
  dense_damage_ = damage.substr(0, damage.rfind("; "));
  files_.pop_back();
  has_dense_ = false;
}

absl::Status Capture::Verify(const BackupOptions& options) {
  CheckSubject subject = {.version = *version_, .scratch = engine_->scratch()};
  if (has_dense_) {
    const absl::StatusOr<std::shared_ptr<const dense::File>> file = OpenDense();
    if (engine_->is_file()) {
      RETURN_IF_ERROR(file.status());
    } else if (absl::IsDataLoss(file.status()) || absl::IsFailedPrecondition(file.status())) {
      DropDense(base::Message(file.status()));
    } else {
      RETURN_IF_ERROR(file.status());
      subject.open_dense = [dense = *file] { return dense; };
      subject.dense_path = engine_->dense_folder().PathOf(head().dense);
    }
  }
  if (!options.check) return version_->snapshot->VerifyChecksums();
  ASSIGN_OR_RETURN(const CheckReport report, Check(subject, {options.on_progress, options.stop}));
  if (report.problems.empty()) return absl::OkStatus();
  if (!report.repairable) return base::DataLoss("{}", report.problems.front());
  DropDense(report.problems.front());
  return absl::OkStatus();
}

}  // namespace tercet::store
