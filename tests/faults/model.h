// What a store should hold after the harness's requests.
#pragma once

#include <map>
#include <optional>
#include <random>
#include <set>
#include <vector>

#include "faults/protocol.h"
#include "tercet/store.h"

namespace tercet::faults {

// A version, as the IDs of the requests that made it and all its ancestors. That decides its
// statements, since a group is added by one request and never again.
using Ancestry = std::set<uint64_t>;
// The version of each of kRefNames that exists.
using RefState = std::array<std::optional<Ancestry>, kRefNames.size()>;

Heads HeadsIn(const RefState& state);

class Model {
 public:
  // What readers see now, unless a request in doubt was made.
  const RefState& current() const { return states_.back(); }
  Digest DigestAt(const Ancestry& version) const;

  // A request for `action` that can succeed, or for a plain commit if there is none.
  Request Plan(Action action, std::mt19937_64& random);
  void Acknowledge(const Request& request);
  // The request may or may not have been made.
  void Doubt(const Request& request);

  // Throws unless the store is in a state that it may be in, which the model then takes.
  void Settle(const Heads& heads, bool after_power_loss);
  // Throws unless the store has these refs, with their statements and history.
  void Expect(const Store& store, const RefState& state, std::mt19937_64& random) const;

 private:
  RefState After(const Request& request) const;
  std::vector<Group> GroupsAt(const Ancestry& version) const;

  std::map<uint64_t, Request> requests_;
  std::map<uint64_t, Ancestry> versions_;
  // From the last state that was acknowledged as synced.
  std::vector<RefState> states_ = {{Ancestry()}};
  std::vector<RefState> doubts_;
  // Compaction was allowed to forget the commits before this request.
  uint64_t forgettable_ = 0;
};

}  // namespace tercet::faults
