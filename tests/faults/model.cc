#include "faults/model.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "faults/groups.h"
#include "support/testing.h"

namespace tercet::faults {
namespace {

using test::Must;

// A load of so many writes a dense file, and table files.
constexpr uint64_t kLargeGroup = 10'500;

std::string Describe(const Heads& heads) {
  std::string text;
  for (size_t ref = 0; ref < heads.size(); ++ref) {
    if (const auto& head = heads[ref]) text += fmt::format(" {}={}", kRefNames[ref], *head);
  }
  return text;
}

void Demand(bool holds, const std::string& otherwise) {
  if (!holds) throw std::runtime_error(otherwise);
}

}  // namespace

Heads HeadsIn(const RefState& state) {
  Heads heads;
  for (size_t ref = 0; ref < state.size(); ++ref) {
    if (const auto& version = state[ref]) heads[ref] = version->empty() ? 0 : *version->rbegin();
  }
  return heads;
}

std::vector<Group> Model::GroupsAt(const Ancestry& version) const {
  std::vector<Group> groups;
  for (const uint64_t id : version) {
    const Request& request = requests_.at(id);
    std::erase_if(groups, [&](const Group& group) { return group.id == request.remove.id; });
    if (request.add.size > 0) groups.push_back(request.add);
  }
  return groups;
}

Digest Model::DigestAt(const Ancestry& version) const {
  Digest all;
  for (const Group& group : GroupsAt(version)) {
    all.count += DigestOf(group).count;
    all.sum += DigestOf(group).sum;
  }
  return all;
}

Request Model::Plan(Action action, std::mt19937_64& random) {
  const auto existing = [&](size_t among) {
    const size_t ref = random() % among;
    return current()[ref] ? ref : 0;
  };
  const auto version = [&](size_t ref) { return current()[ref].value_or(Ancestry()); };
  Request request = {.action = action,
                     .id = requests_.size() + 1,
                     .ref = existing(kRefNames.size() - 1),
                     .other = existing(kRefNames.size())};
  std::vector<Group> groups = GroupsAt(version(request.ref));
  std::ranges::shuffle(groups, random);
  const auto large = std::ranges::find(groups, kLargeGroup, &Group::size);

  if (action == Action::kMerge) {
    // Anything that the branch lacks.
    for (size_t i = 0; i < kRefNames.size(); ++i) {
      if (!std::ranges::includes(version(request.ref), version(i))) request.other = i;
    }
    if (std::ranges::includes(version(request.ref), version(request.other))) {
      request.action = current()[1] ? Action::kCommit : Action::kSetRef;
      request.ref = current()[1] ? request.ref : 1;
    }
  } else if (action == Action::kSetRef || action == Action::kDeleteRef) {
    request.ref = 1 + (random() % (kRefNames.size() - 1));
    request.action = current()[request.ref] ? Action::kDeleteRef : Action::kSetRef;
  } else if (action == Action::kLoad || action == Action::kLargeErase) {
    // One large group at a time keeps the checks quick.
    if (large != groups.end()) {
      request.remove = action == Action::kLargeErase ? *large : Group();
      request.add = {request.id, 1 + (random() % 300)};
    } else {
      request.action = Action::kLoad;
      request.add = {request.id, kLargeGroup};
    }
  } else if (action == Action::kCompact && random() % 2 == 0) {
    request.keep = 1 + (random() % 3);
    forgettable_ = request.id;
  }
  if (request.action == Action::kCommit) {
    request.add = {request.id, 1 + (random() % (random() % 8 == 0 ? 1500 : 20))};
    if (!groups.empty() && groups[0].size < kLargeGroup) {
      request.remove = random() % 2 == 0 ? groups[0] : Group();
    }
    request.sync = random() % 3 != 0;
  }
  requests_[request.id] = request;
  if (const RefState after = After(request); after[request.ref]) {
    versions_[request.id] = after[request.ref].value_or(Ancestry());
  }
  return request;
}

RefState Model::After(const Request& request) const {
  RefState state = current();
  std::optional<Ancestry>& version = state[request.ref];
  if (request.action == Action::kSetRef) {
    version = state[request.other];
  } else if (request.action == Action::kDeleteRef) {
    version.reset();
  } else if (version && (request.add.size > 0 || request.action == Action::kMerge)) {
    if (request.action == Action::kMerge) version->merge(state[request.other].value_or(Ancestry()));
    version->insert(request.id);
  }
  return state;
}

void Model::Acknowledge(const Request& request) {
  RefState state = After(request);
  if (state == current()) return;
  if (request.sync) states_.clear();
  states_.push_back(std::move(state));
}

void Model::Doubt(const Request& request) { doubts_.push_back(After(request)); }

void Model::Settle(const Heads& heads, bool after_power_loss) {
  std::vector<RefState> allowed = std::exchange(doubts_, {});
  allowed.insert(allowed.end(), after_power_loss ? states_.begin() : states_.end() - 1,
                 states_.end());
  const auto found = std::ranges::find(allowed, heads, HeadsIn);
  Demand(found != allowed.end(), fmt::format("the store is at{}, and should be at{}",
                                             Describe(heads), Describe(HeadsIn(current()))));
  if (after_power_loss) states_.clear();
  states_.push_back(*found);
}

void Model::Expect(const Store& store, const RefState& state, std::mt19937_64& random) const {
  const Heads heads = Must(HeadsOf(store));
  Demand(heads == HeadsIn(state),
         fmt::format("the store is at{}, not at{}", Describe(heads), Describe(HeadsIn(state))));
  for (size_t ref = 0; ref < state.size(); ++ref) {
    if (!state[ref]) continue;
    const std::string name(kRefNames[ref]);
    const Ancestry version = state[ref].value_or(Ancestry());
    Demand(Must(DigestOf(Must(store.Read({.at = name})))) == DigestAt(version),
           name + " has the wrong statements");

    const std::vector<Commit> log = Must(store.Log({.from = {.at = name}}));
    Ancestry logged;
    for (const Commit& commit : log) logged.insert(std::stoull(commit.message));
    Demand(std::ranges::includes(version, logged), name + " has a commit that was not made");
    Demand(std::includes(logged.begin(), logged.end(), version.lower_bound(forgettable_),
                         version.end()),
           name + " has lost a commit");
    if (log.size() < 2 || ref != random() % 2) continue;
    const Commit& old = log[1 + (random() % (log.size() - 1))];
    Demand(Must(DigestOf(Must(store.Read({.at = std::to_string(old.number)})))) ==
               DigestAt(versions_.at(std::stoull(old.message))),
           fmt::format("commit {} has the wrong statements", old.number));
  }
}

}  // namespace tercet::faults
