// A series of faults on one store. Each strikes a new worker, and then the store is examined.
#pragma once

#include <map>
#include <optional>
#include <random>
#include <string>

#include "faults/disk.h"
#include "faults/model.h"
#include "faults/worker_process.h"

namespace tercet::faults {

// What campaigns have done so far.
struct Tally {
  // By the request during which they struck.
  std::map<std::pair<Action, Fault>, uint64_t> faults;
  uint64_t total = 0;
  uint64_t acknowledged = 0;
  // The calls that each action last took, by which the next fault is aimed.
  std::map<Action, CallCounts> calls;
};

class Campaign {
 public:
  // `folder` is empty.
  Campaign(const std::filesystem::path& folder, bool single_file, uint64_t seed, Tally& tally);

  // Throws if the store breaks a promise.
  void Strike(Fault fault);
  // What happened, for the report of a failure.
  const std::string& transcript() const { return transcript_; }

 private:
  Action ChooseAction();
  void Approach(Action target);
  void Survive();
  // The outcome, or nothing if the worker has ended.
  std::optional<absl::StatusCode> Perform(Action action);
  std::optional<Reply> Ask(const Request& request);
  bool SettleDoubt();
  void ExpectLiveState(size_t ref);
  void Examine(bool after_power_loss);
  void ExamineAsWriter();
  void ExaminePack(bool after_power_loss);
  void ExamineBackups();
  void ExpectBackedUp(const std::filesystem::path& store, const std::vector<RefState>& states);

  const std::filesystem::path folder_;
  const std::filesystem::path root_;
  const std::string name_;
  Tally& tally_;
  std::mt19937_64 random_;
  Disk disk_;
  Model model_;
  std::string transcript_;
  // Whether the store was ever opened.
  bool exists_ = false;
  // What the packed file may hold. Nothing stands for no file.
  std::vector<std::optional<Digest>> packs_ = {std::nullopt};
  // What the latest backup may hold, and whether there must be one.
  std::vector<RefState> backups_;
  bool backed_up_ = false;

  // These are about the current worker.
  std::optional<WorkerProcess> worker_;
  Fault fault_ = Fault::kKill;
  bool armed_ = false;
  bool struck_ = false;
  bool open_ = false;
  bool disk_freed_ = false;
  bool in_doubt_ = false;
  bool excused_ = false;
  bool used_backups_ = false;
  // What a restore that was tried may have made, and whether it must have.
  std::vector<RefState> restores_;
  bool restored_ = false;
};

}  // namespace tercet::faults
