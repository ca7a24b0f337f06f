// The process that the harness harms: fault_worker ROOT STORE_NAME TRACE_FILE.
// It reads requests from standard input, and answers each on standard output.
#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <optional>

#include "base/status.h"
#include "faults/groups.h"
#include "faults/worker/faulty_calls.h"
#include "tercet/tercet.h"

namespace tercet::faults {
namespace {

class Executor {
 public:
  Executor(std::filesystem::path root, std::string name)
      : root_(std::move(root)), name_(std::move(name)) {}

  absl::Status Run(const Request& request, Reply& reply) {
    switch (request.action) {
      case Action::kArm:
        Arm(request.fault, request.countdown, request.id);
        return absl::OkStatus();
      case Action::kFreeDisk:
        FreeDisk();
        return absl::OkStatus();
      case Action::kOpen: {
        // Under the least budget, modest changes become table files.
        ASSIGN_OR_RETURN(Config config, Config::ForBudget(64 << 20));
        // With so few, a snapshot must open its table files again by name.
        config.max_open_files = 32;
        ASSIGN_OR_RETURN(store_, Store::Open(root_ / name_, {.config = config}));
        return absl::OkStatus();
      }
      case Action::kClose:
        held_.reset();
        store_.reset();
        return absl::OkStatus();
      default:
        return store_ ? Use(*store_, request, reply) : absl::InternalError("it is not open");
    }
  }

 private:
  absl::Status Use(Store& store, const Request& request, Reply& reply) {
    const std::string ref(kRefNames[request.ref]);
    const std::string other(kRefNames[request.other]);
    const bool is_tag = request.ref + 1 == kRefNames.size();
    const WriteOptions write = {
        .branch = ref, .message = std::to_string(request.id), .sync = request.sync};
    switch (request.action) {
      case Action::kCommit:
      case Action::kLargeErase: {
        ASSIGN_OR_RETURN(Transaction transaction, store.Begin(write));
        RETURN_IF_ERROR(transaction.Erase(StatementsOf(request.remove)));
        RETURN_IF_ERROR(transaction.Insert(StatementsOf(request.add)));
        return transaction.Commit().status();
      }
      case Action::kLoad: {
        std::string text;
        for (const Statement& one : StatementsOf(request.add)) text += one.ToString() + '\n';
        return store.Load(Document::Text(text, Format::kNQuads), {.write = write}).status();
      }
      case Action::kMerge:
        return store.Merge(other, {.write = write}).status();
      case Action::kSetRef:
        return (is_tag ? store.CreateTag(ref, {.at = other})
                       : store.CreateBranch(ref, {.at = other}))
            .status();
      case Action::kDeleteRef:
        return (is_tag ? store.DeleteTag(ref) : store.DeleteBranch(ref)).status();
      case Action::kCompact:
        return store
            .Compact({.keep = request.keep > 0 ? std::optional(request.keep) : std::nullopt})
            .status();
      case Action::kReason:
        return store.Reason({.settings = {static_cast<InferenceProfile>(request.id % 3)}}).status();
      case Action::kPack:
        return store.Pack(root_ / "packed.tercet", {.overwrite = true}).status();
      case Action::kBackup:
        return store.Backup(root_ / "backups", {.keep = 2, .check = request.id % 2 == 0}).status();
      case Action::kRestore:
        return Restore(root_ / "backups", root_ / "restored" / name_,
                       {.check = request.id % 2 == 0})
            .status();
      case Action::kSettle: {
        RETURN_IF_ERROR(store.Begin().status());
        ASSIGN_OR_RETURN(reply.heads, HeadsOf(store));
        return absl::OkStatus();
      }
      case Action::kHold:
        held_ = store.Read();
        return absl::OkStatus();
      case Action::kDigest:
      case Action::kDigestHeld: {
        const bool is_held = request.action == Action::kDigestHeld && held_;
        ASSIGN_OR_RETURN(const Snapshot snapshot, is_held ? *held_ : store.Read({.at = ref}));
        ASSIGN_OR_RETURN(reply.digest, DigestOf(snapshot));
        return absl::OkStatus();
      }
      default:
        return absl::InternalError("an unknown action");
    }
  }

  const std::filesystem::path root_;
  const std::string name_;
  std::optional<Store> store_;
  std::optional<Snapshot> held_;
};

}  // namespace
}  // namespace tercet::faults

int main(int argc, char** argv) {
  namespace faults = tercet::faults;
  if (argc != 4) return 2;
  faults::WatchFolder(argv[1], open(argv[3], O_WRONLY | O_CREAT | O_TRUNC, 0600));
  faults::Executor executor(argv[1], argv[2]);
  faults::Request request;
  while (read(STDIN_FILENO, &request, sizeof(request)) == sizeof(request)) {
    faults::Reply reply;
    const absl::Status status = executor.Run(request, reply);
    reply.code = status.code();
    status.ToString().copy(reply.message.data(), reply.message.size() - 1);
    reply.struck = faults::HasStruck();
    reply.calls = faults::TakeCallCounts();
    if (write(STDOUT_FILENO, &reply, sizeof(reply)) != sizeof(reply)) return 1;
  }
  // The harness asks for a kill by closing the pipe.
  faults::KillBetweenCalls();
}
