#include "store/differential/naive_graph.h"

#include <algorithm>
#include <utility>

namespace tercet::test::naive {

using sparql::Path;

void Graph::Add(const Triple& triple) {
  if (!known_.insert(triple).second) return;
  triples_.push_back(triple);
  nodes_.insert({triple[0], triple[2]});
  for (size_t i = 0; i < 3; ++i) by_position_[i][triple[i]].push_back(triple);
}

const std::vector<Triple>& Graph::Candidates(const Triple& pattern) const {
  static const std::vector<Triple> kNone;
  const std::vector<Triple>* fewest = &triples_;
  for (size_t i = 0; i < 3; ++i) {
    if (pattern[i] == nullptr) continue;
    const auto found = by_position_[i].find(pattern[i]);
    if (found == by_position_[i].end()) return kNone;
    if (found->second.size() < fewest->size()) fewest = &found->second;
  }
  return *fewest;
}

std::vector<std::array<Value, 2>> PathWalk::Pairs(Value from, const Path& path, Value to) const {
  std::vector<std::array<Value, 2>> pairs;
  if (from != nullptr && from == to && !graph.nodes().contains(from)) {
    pairs.assign(LoopsOutsideGraph(from, path), {from, to});
  } else if (from != nullptr) {
    for (const Value end : Ends(from, path, true)) {
      if (to == nullptr || end == to) pairs.push_back({from, end});
    }
  } else if (to != nullptr) {
    for (const Value start : Ends(to, path, false)) pairs.push_back({start, to});
  } else {
    for (const Value start : graph.nodes()) {
      for (const Value end : Ends(start, path, true)) pairs.push_back({start, end});
    }
  }
  return pairs;
}

// The other end is a variable.
std::vector<Value> PathWalk::Ends(Value start, const Path& path, bool forwards) const {
  std::vector<Value> ends;
  switch (path.kind) {
    case Path::Kind::kLink:
    case Path::Kind::kNegatedSet: {
      const std::vector<Triple>& triples =
          graph.Candidates(forwards ? Triple{start} : Triple{nullptr, nullptr, start});
      budget.Spend(1 + triples.size());
      for (const Triple& triple : triples) {
        const bool listed = std::ranges::count(path.iris, triple[1]->term) > 0;
        if (triple[forwards ? 0 : 2] == start && listed == (path.kind == Path::Kind::kLink)) {
          ends.push_back(triple[forwards ? 2 : 0]);
        }
      }
      return ends;
    }
    case Path::Kind::kInverse:
      return Ends(start, path.parts[0], !forwards);
    case Path::Kind::kAlternative:
      for (const Path& part : path.parts) {
        for (const Value end : Ends(start, part, forwards)) ends.push_back(end);
      }
      return ends;
    case Path::Kind::kSequence:
      return EndsOfSequence(start, path, forwards);
    default:
      return EndsOfRepetition(start, path, forwards);
  }
}

std::vector<Value> PathWalk::EndsOfSequence(Value start, const Path& path, bool forwards) const {
  // The later steps have variables at both ends, so they match only nodes of the graph.
  if (!graph.nodes().contains(start)) return {};
  std::vector<Value> ends = {start};
  for (size_t i = 0; i < path.parts.size(); ++i) {
    const Path& step = path.parts[forwards ? i : path.parts.size() - 1 - i];
    for (const Value middle : std::exchange(ends, {})) {
      for (const Value end : Ends(middle, step, forwards)) ends.push_back(end);
    }
  }
  return ends;
}

std::vector<Value> PathWalk::EndsOfRepetition(Value start, const Path& path, bool forwards) const {
  std::set<Value> reached;
  if (path.kind != Path::Kind::kOneOrMore) reached.insert(start);
  for (std::vector<Value> open = {start}; !open.empty();) {
    const Value node = open.back();
    open.pop_back();
    for (const Value end : Ends(node, path.parts[0], forwards)) {
      if (reached.insert(end).second && path.kind != Path::Kind::kZeroOrOne) open.push_back(end);
    }
  }
  return {reached.begin(), reached.end()};
}

// With the term at both ends, each step of a sequence of two has a term at one.
size_t PathWalk::LoopsOutsideGraph(Value term, const Path& path) const {
  if (path.kind == Path::Kind::kSequence && path.parts.size() == 2) {
    return Ends(term, path.parts[0], true).size() * Ends(term, path.parts[1], false).size();
  }
  if (path.kind != Path::Kind::kInverse && path.kind != Path::Kind::kAlternative) {
    return Ends(term, path, true).size();
  }
  size_t loops = 0;
  for (const Path& part : path.parts) loops += LoopsOutsideGraph(term, part);
  return loops;
}

}  // namespace tercet::test::naive
