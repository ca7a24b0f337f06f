#include "faults/campaign.h"

#include <fmt/core.h>

#include <algorithm>
#include <regex>

#include "faults/groups.h"
#include "support/testing.h"

namespace tercet::faults {
namespace {

namespace fs = std::filesystem;
using test::Must;

constexpr std::array kActions = {
    Action::kCommit,     Action::kCommit,  Action::kCommit,  Action::kCommit, Action::kLoad,
    Action::kLoad,       Action::kMerge,   Action::kMerge,   Action::kMerge,  Action::kSetRef,
    Action::kLargeErase, Action::kCompact, Action::kCompact, Action::kPack,   Action::kBackup,
    Action::kRestore,    Action::kReason,
};

OpenOptions Opening(OpenMode mode) {
  return {.mode = mode, .config = Must(Config::ForBudget(64 << 20)), .on_warning = {}};
}

void ExpectCheckPasses(const Store& store) {
  const CheckReport report = Must(store.Check());
  for (const std::string& problem : report.problems) {
    // A file has two of these, so that one may be torn.
    if (problem.find("one of the two records of its length") != std::string::npos) continue;
    throw std::runtime_error("check: " + problem);
  }
}

}  // namespace

Campaign::Campaign(const fs::path& folder, bool single_file, uint64_t seed, Tally& tally)
    : folder_(fs::canonical(folder)),
      root_(folder_ / "root"),
      name_(single_file ? "new/store.tercet" : "new/store"),
      tally_(tally),
      random_(seed),
      disk_(root_) {
  fs::create_directory(root_);
}

Action Campaign::ChooseAction() { return kActions[random_() % kActions.size()]; }

std::optional<Reply> Campaign::Ask(const Request& request) {
  transcript_ += fmt::format("  {} {}: {} from {}, +{} -{}{}",
                             kActionNames[static_cast<size_t>(request.action)], request.id,
                             kRefNames[request.ref], kRefNames[request.other], request.add.size,
                             request.remove.size, request.sync ? "" : ", not synced");
  const std::optional<Reply> reply = worker_ ? worker_->Ask(request) : std::nullopt;
  transcript_ += fmt::format(" => {}\n", reply ? reply->message.data() : "killed");
  if (armed_ && !struck_ && (!reply || reply->struck)) {
    struck_ = true;
    transcript_ += "  (the fault has struck)\n";
    ++tally_.faults[{request.action, fault_}];
    ++tally_.total;
  }
  return reply;
}

std::optional<absl::StatusCode> Campaign::Perform(Action action) {
  if (in_doubt_ && action != Action::kClose && !SettleDoubt()) return absl::StatusCode::kUnknown;
  if (action == Action::kRestore && (!backed_up_ || !restores_.empty())) action = Action::kBackup;
  if (action == Action::kBackup) backups_.push_back(model_.current());
  if (action == Action::kRestore) restores_ = backups_;
  used_backups_ = used_backups_ || action == Action::kBackup;
  const Request request = model_.Plan(action, random_);
  if (request.action == Action::kPack) {
    packs_.emplace_back(model_.DigestAt(model_.current()[0].value_or(Ancestry())));
  }
  const std::optional<Reply> reply = Ask(request);
  if (!reply || reply->code == absl::StatusCode::kUnknown) model_.Doubt(request);
  if (!reply) return std::nullopt;

  if (reply->code == absl::StatusCode::kOk) {
    model_.Acknowledge(request);
    ++tally_.acknowledged;
    open_ = request.action != Action::kClose;
    exists_ = exists_ || open_;
    if (request.action == Action::kPack) packs_ = {packs_.back()};
    if (action == Action::kBackup) backups_ = {backups_.back()};
    backed_up_ = backed_up_ || action == Action::kBackup;
    restored_ = restored_ || action == Action::kRestore;
    if (!struck_) tally_.calls[request.action] = reply->calls;
    return reply->code;
  }
  in_doubt_ = open_ && reply->code == absl::StatusCode::kUnknown;
  // One failed call may stop work in the background, and so spoil one later request.
  const bool lasts = fault_ == Fault::kFullDisk ? !disk_freed_ : !std::exchange(excused_, true);
  if (!struck_ || !lasts) throw std::runtime_error("it failed with no fault to excuse it");
  if (reply->code == absl::StatusCode::kDataLoss || reply->code == absl::StatusCode::kInternal) {
    throw std::runtime_error("the error misleads");
  }
  if (open_) ExpectLiveState(model_.current()[request.ref] ? request.ref : 0);
  return reply->code;
}

// The start of a write shows what came of one whose outcome was unknown.
bool Campaign::SettleDoubt() {
  const Reply reply = Ask({.action = Action::kSettle}).value_or(Reply{absl::StatusCode::kInternal});
  in_doubt_ = reply.code != absl::StatusCode::kOk;
  if (in_doubt_ && (fault_ != Fault::kFullDisk || disk_freed_)) {
    throw std::runtime_error("the store does not go on");
  }
  if (!in_doubt_) model_.Settle(reply.heads, /*after_power_loss=*/false);
  return !in_doubt_;
}

// Reading goes on after a failure, and shows nothing of it.
void Campaign::ExpectLiveState(size_t ref) {
  const std::optional<Reply> reply = Ask({.action = Action::kDigest, .ref = ref});
  // A large change that must be overlaid needs a temporary file.
  if (reply && reply->code == absl::StatusCode::kResourceExhausted && fault_ == Fault::kFullDisk) {
    return;
  }
  if (!reply || reply->digest != model_.DigestAt(model_.current()[ref].value_or(Ancestry()))) {
    throw std::runtime_error("the open store reads wrongly");
  }
}

// Does some work, and then more until the fault, which is aimed at `target`, has struck.
void Campaign::Approach(Action target) {
  if (target != Action::kOpen) {
    Perform(Action::kOpen);
    for (uint64_t steps = random_() % 4; steps > 0; --steps) Perform(ChooseAction());
  }
  const uint64_t calls = tally_.calls[target][static_cast<size_t>(fault_)];
  Ask({.action = Action::kArm,
       .id = random_(),
       .fault = fault_,
       .countdown = random_() % std::max<uint64_t>(calls, 1)});
  armed_ = true;
  for (Action action = target; Perform(action) && !struck_;) {
    action = open_ ? ChooseAction() : Action::kOpen;
    if (open_ && random_() % 8 == 0) action = Action::kClose;
  }
}

// Goes on after a fault that the process outlives.
void Campaign::Survive() {
  const auto work = [&](uint64_t steps) {
    for (; steps > 0; --steps) Perform(open_ ? ChooseAction() : Action::kOpen);
  };
  // A snapshot from now is of the instance that failed, and must outlast it and its files.
  const bool holds = open_ && random_() % 2 == 0 && Ask({.action = Action::kHold});
  const Digest held = model_.DigestAt(model_.current()[0].value_or(Ancestry()));
  work(random_() % 3);
  if (fault_ == Fault::kFullDisk && random_() % 4 != 0) {
    Ask({.action = Action::kFreeDisk});
    disk_freed_ = true;
    work(1 + (random_() % 2));
  }
  if (holds && (fault_ != Fault::kFullDisk || disk_freed_)) {
    Perform(Action::kCompact);
    if (Ask({.action = Action::kDigestHeld}).value_or(Reply()).digest != held) {
      throw std::runtime_error("a snapshot from before reads wrongly");
    }
  }
  if (random_() % 2 == 0) Perform(Action::kClose);
}

void Campaign::Strike(Fault fault) {
  transcript_ += fmt::format("{}:\n", kFaultNames[static_cast<size_t>(fault)]);
  fault_ = fault;
  armed_ = struck_ = open_ = disk_freed_ = in_doubt_ = excused_ = used_backups_ = restored_ = false;
  restores_.clear();
  WorkerProcess& worker = worker_.emplace(root_, name_, folder_ / "trace");
  const uint64_t choice = random_() % (exists_ ? 8 : 2);
  Approach(choice == 0 ? Action::kOpen : (choice == 7 ? Action::kClose : ChooseAction()));
  const bool fatal = fault == Fault::kKill || fault == Fault::kPowerLoss;
  if (!fatal) Survive();
  worker.Finish();
  disk_.Replay(test::ReadFile(folder_ / "trace"));

  // What an error leaves unsynced must not matter either.
  const bool loses_power = fault == Fault::kPowerLoss || (!fatal && random_() % 3 == 0);
  if (loses_power) {
    transcript_ += "  (the power goes)\n";
    disk_.LosePower(random_);
  }
  Examine(loses_power);
}

// The store itself is only read, so that the next worker finds it as this one left it.
void Campaign::Examine(bool after_power_loss) {
  absl::Status warning;
  OpenOptions options = Opening(OpenMode::kReadOnly);
  options.on_warning = [&](const absl::Status& status) { warning = status; };
  absl::StatusOr<Store> opened = Store::Open(root_ / name_, options);
  if (exists_ || !absl::IsNotFound(opened.status())) {
    Store store = Must(std::move(opened));
    ExpectCheckPasses(store);
    model_.Settle(Must(HeadsOf(store)), after_power_loss);
    model_.Expect(store, model_.current(), random_);
    if (after_power_loss) {
      // Before any writer has tidied it.
      fs::remove_all(folder_ / "copy");
      Must(store.Backup(folder_ / "copy/backups", {.check = false}));
      Must(Restore(folder_ / "copy/backups", folder_ / "copy" / name_, {.check = false}));
      ExpectBackedUp(folder_ / "copy" / name_, {model_.current()});
    }
    if (!warning.ok()) throw std::runtime_error(warning.ToString());
  }
  ExamineAsWriter();
  ExaminePack(after_power_loss);
  if (used_backups_ || after_power_loss || !restores_.empty()) ExamineBackups();
}

// A writer must see the same, take a commit, and clear what the fault left.
void Campaign::ExamineAsWriter() {
  const fs::path copy = folder_ / "copy";
  fs::remove_all(copy);
  if (fs::exists(root_ / "new")) fs::copy(root_ / "new", copy, fs::copy_options::recursive);
  {
    Store store =
        Must(Store::Open(copy / fs::path(name_).filename(), Opening(OpenMode::kCreateIfMissing)));
    model_.Expect(store, model_.current(), random_);
    Must(store.Insert(StatementsOf({UINT32_MAX, 7}), {.sync = false}));
    ExpectCheckPasses(store);
  }
  static const std::regex kExpected(
      R"(store\.tercet|store/(FORMAT|dense/[0-9a-f-]+\.tercet|)"
      R"(db/(CLOSED|CURRENT|IDENTITY|(MANIFEST|OPTIONS)-\d+|\d+\.(sst|log))))");
  size_t dense_files = 0;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(copy)) {
    const std::string name = entry.path().lexically_relative(copy);
    dense_files += name.ends_with(".tercet") ? 1 : 0;
    if (entry.is_regular_file() && (!std::regex_match(name, kExpected) || dense_files > 1)) {
      throw std::runtime_error("a writer left " + name);
    }
  }
}

void Campaign::ExaminePack(bool after_power_loss) {
  std::optional<Digest> found;
  if (const fs::path path = root_ / "packed.tercet"; fs::exists(path)) {
    found = Must(DigestOf(Must(Store::Open(path, Opening(OpenMode::kReadOnly))).Read()));
  }
  if (std::ranges::find(packs_, found) == packs_.end()) {
    throw std::runtime_error("the packed file is not one that was asked for");
  }
  if (after_power_loss) packs_ = {found};
}

void Campaign::ExpectBackedUp(const fs::path& store, const std::vector<RefState>& states) {
  const Store opened = Must(Store::Open(store, Opening(OpenMode::kReadOnly)));
  ExpectCheckPasses(opened);
  const auto state = std::ranges::find(states, Must(HeadsOf(opened)), HeadsIn);
  if (state == states.end()) throw std::runtime_error(store.string() + " was never backed up");
  model_.Expect(opened, *state, random_);
}

void Campaign::ExamineBackups() {
  const fs::path made = root_ / "restored" / name_;
  if (restored_ || !absl::IsNotFound(Store::Open(made, Opening(OpenMode::kReadOnly)).status())) {
    ExpectBackedUp(made, restores_);
  }
  disk_.Discard("restored");

  fs::remove_all(folder_ / "copy");
  const fs::path store = folder_ / "copy" / name_;
  const absl::Status restored = Restore(root_ / "backups", store, {.check = false}).status();
  if (!backed_up_ && absl::IsNotFound(restored)) return;
  if (!restored.ok()) throw std::runtime_error(restored.ToString());
  ExpectBackedUp(store, backups_);
}

}  // namespace tercet::faults
