#include "reason/prover.h"

#include <algorithm>

namespace tercet::reason {

absl::StatusOr<uint32_t> Prover::NodeOf(const Triple& triple) {
  if (const auto known = places_.find(triple); known != places_.end()) return known->second;
  ASSIGN_OR_RETURN(const bool asserted, is_asserted_(triple));
  nodes_.push_back({.triple = triple, .proven = asserted});
  return places_[triple] = nodes_.size() - 1;
}

absl::Status Prover::Exclude(const Triple& triple) {
  ASSIGN_OR_RETURN(const uint32_t node, NodeOf(triple));
  nodes_[node].excluded = true;
  return absl::OkStatus();
}

void Prover::Visit(uint32_t node) {
  if (!nodes_[node].excluded && std::exchange(nodes_[node].search, search_) != search_) {
    queue_.push_back(node);
  }
}

void Prover::Advance(uint32_t first_way) {
  for (std::vector<uint32_t> ready = {first_way}; !ready.empty();) {
    const uint32_t place = ready.back();
    ready.pop_back();
    Way& way = ways_[place];
    Node& node = nodes_[way.node];
    if (node.proven) continue;
    while (way.open_end > way.begin && nodes_[premises_[way.open_end - 1]].proven) --way.open_end;
    if (way.open_end > way.begin) {
      const uint32_t premise = premises_[way.open_end - 1];
      way.next_waiting = std::exchange(nodes_[premise].waiting, place);
      Visit(premise);
      continue;
    }
    node.proven = true;
    node.proof = place;
    for (uint32_t next = node.waiting; next != kNone; next = ways_[next].next_waiting) {
      ready.push_back(next);
    }
  }
}

absl::Status Prover::Expand(uint32_t node) {
  using Next = BackwardMatcher::Next;
  const Triple goal = nodes_[node].triple;
  nodes_[node].expanded = true;
  nodes_[node].ways_begin = ways_.size();
  const Rule* last_rule = nullptr;
  size_t matches = 0;
  RETURN_IF_ERROR(matcher_.Run(
      goal, [&](const Rule& rule, std::span<const Triple> premises) -> absl::StatusOr<Next> {
        if (std::exchange(last_rule, &rule) != &rule) matches = 0;
        const auto begin = static_cast<uint32_t>(premises_.size());
        for (const Triple& premise : premises) {
          ASSIGN_OR_RETURN(const uint32_t place, NodeOf(premise));
          if (place == node || nodes_[place].excluded) {
            premises_.resize(begin);
            return Next::kMatch;
          }
          premises_.push_back(place);
        }
        const auto end = static_cast<uint32_t>(premises_.size());
        ways_.push_back({&rule, node, begin, end, end});
        Advance(ways_.size() - 1);
        if (nodes_[node].proven) return Next::kStop;
        if (++matches >= width_) was_narrow_ = true;
        return matches < width_ ? Next::kMatch : Next::kRule;
      }));
  nodes_[node].ways_end = ways_.size();

  // Twice what they hold, since they grow by copying.
  const uint64_t bytes = 2 * ((nodes_.size() * (sizeof(Node) + 40)) + (ways_.size() * sizeof(Way)) +
                              (premises_.size() * sizeof(uint32_t)));
  if (premises_.size() < kNone / 2 &&
      (bytes <= memory_.bytes() + base::kMiB || memory_.TryResize(bytes))) {
    return absl::OkStatus();
  }
  return base::ResourceExhausted(
      "the search for a proof does not fit in the memory budget; raise it with --memory");
}

absl::StatusOr<bool> Prover::Prove(const Triple& goal, size_t effort) {
  ASSIGN_OR_RETURN(const uint32_t root, NodeOf(goal));
  ++search_;
  queue_.clear();
  for (Visit(root); !nodes_[root].proven && !queue_.empty() && effort > 0; --effort) {
    const uint32_t node = queue_.front();
    queue_.pop_front();
    if (nodes_[node].proven) continue;
    if (!nodes_[node].expanded) {
      RETURN_IF_ERROR(Expand(node));
      continue;
    }
    for (uint32_t way = nodes_[node].ways_begin; way < nodes_[node].ways_end; ++way) {
      Visit(premises_[ways_[way].open_end - 1]);
    }
  }
  return nodes_[root].proven;
}

Prover::Step Prover::StepOf(const Triple& triple) const {
  const Node& node = nodes_[places_.at(triple)];
  if (node.proof == kNone) return {};
  const Way& way = ways_[node.proof];
  Step step = {way.rule};
  for (uint32_t i = way.begin; i < way.end; ++i)
    step.premises.push_back(nodes_[premises_[i]].triple);
  return step;
}

}  // namespace tercet::reason
