#include "compaction/recovery.h"

#include <fcntl.h>

#include "base/coding.h"
#include "base/file.h"
#include "base/status.h"
#include "base/step.h"
#include "transaction/turn.h"

namespace tercet::compaction {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kRunningMarkName = "COMPACTING";
// In the metadata family. It sorts before the keys that a Turn writes there.
constexpr std::string_view kCleanupKey = "cleanup";

struct Leftovers {
  bool interrupted = false;
  transaction::DenseFolder::Strays files;

  bool empty() const { return !interrupted && files.unfinished.empty() && files.unused.empty(); }
};

fs::path RunningMarkPath(const transaction::Engine& engine) {
  return engine.directory().path() / kRunningMarkName;
}

absl::StatusOr<Leftovers> FindLeftovers(const transaction::Engine& engine) {
  std::error_code ignored;
  Leftovers found = {.interrupted = fs::exists(RunningMarkPath(engine), ignored)};
  ASSIGN_OR_RETURN(found.files, engine.dense_folder().FindStrays(engine.Latest()->head.dense));
  return found;
}

absl::Status RemoveLeftover(const fs::path& path) {
  std::error_code error;
  fs::remove(path, error);
  if (!error) return absl::OkStatus();
  return base::SystemError(error.value(), "cannot remove " + path.string());
}

std::string EncodeCleanup(const Leftovers& found, uint64_t commit) {
  std::string record;
  for (const uint64_t number :
       {commit, uint64_t{found.interrupted}, uint64_t{found.files.unfinished.size()},
        uint64_t{found.files.unused.size()}}) {
    base::AppendVarint(number, record);
  }
  return record;
}

}  // namespace

RunningMark::RunningMark(const transaction::Engine& engine) : path_(RunningMarkPath(engine)) {}

RunningMark::~RunningMark() {
  if (is_set_) RemoveLeftover(path_).IgnoreError();
}

absl::Status RunningMark::Set() {
  RETURN_IF_ERROR(base::File::Open(path_, O_WRONLY | O_CREAT).status());
  is_set_ = true;
  return base::SyncDirectory(path_.parent_path());
}

absl::Status Recover(transaction::Engine& engine, const std::stop_token& stop) {
  ASSIGN_OR_RETURN(Leftovers found, FindLeftovers(engine));
  if (found.empty()) return absl::OkStatus();
  // A load writes its dense file in its turn, so only now is it sure that nobody owns these.
  ASSIGN_OR_RETURN(const std::unique_ptr<transaction::Turn> turn,
                   transaction::Turn::Begin(engine, {}, stop));
  ASSIGN_OR_RETURN(found, FindLeftovers(engine));
  if (found.empty()) return absl::OkStatus();

  // The files go first, since they may be what fills the disk.
  for (const fs::path& path : found.files.unfinished) RETURN_IF_ERROR(RemoveLeftover(path));
  for (const fs::path& path : found.files.unused) RETURN_IF_ERROR(RemoveLeftover(path));
  base::Step("leftovers removed");
  const transaction::Head head = turn->latest().head;
  const std::unique_ptr<kv::ChangeSet> changes = turn->NewChangeSet(1, 0);
  const std::unique_ptr<kv::SortedWriter> meta = changes->NewWriter(kv::Family::kMeta);
  RETURN_IF_ERROR(meta->Put(kCleanupKey, EncodeCleanup(found, head.history.last)));
  RETURN_IF_ERROR(meta->Finish());
  RETURN_IF_ERROR(turn->SetDense(*changes, head.dense, 0));
  return RemoveLeftover(RunningMarkPath(engine));
}

absl::StatusOr<std::vector<std::string>> ReadRecovery(const kv::Snapshot& snapshot) {
  ASSIGN_OR_RETURN(const std::optional<std::string> stored,
                   snapshot.Get(kv::Family::kMeta, kCleanupKey));
  std::vector<std::string> lines;
  if (!stored) return lines;
  std::string_view record = *stored;
  std::array<uint64_t, 4> numbers = {};
  for (uint64_t& number : numbers) {
    const std::optional<uint64_t> taken = base::TakeVarint(record);
    if (!taken) {
      return base::DataLoss("the store's record of recovery is damaged; restore it from a backup");
    }
    number = *taken;
  }
  const auto [commit, interrupted, unfinished, unused] = numbers;
  if (interrupted != 0) {
    lines.push_back(fmt::format("found an interrupted compaction at commit {}", commit));
  }
  for (const auto& [count, kind] :
       {std::pair(unfinished, "unfinished"), std::pair(unused, "unused")}) {
    if (count == 0) continue;
    lines.push_back(fmt::format("removed {} {} dense file{} at commit {}", count, kind,
                                count == 1 ? "" : "s", commit));
  }
  return lines;
}

}  // namespace tercet::compaction
