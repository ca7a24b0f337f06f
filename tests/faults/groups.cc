#include "faults/groups.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/status.h"

namespace tercet::faults {
namespace {

void Include(const Statement& statement, Digest& digest) {
  uint64_t hash = 0;
  for (const Term* term :
       {&statement.subject, &statement.predicate, &statement.object, &statement.graph}) {
    hash = (hash ^ std::hash<Term>()(*term)) * 0x9e3779b97f4a7c15;
  }
  ++digest.count;
  digest.sum += hash;
}

}  // namespace

std::vector<Statement> StatementsOf(const Group& group) {
  std::vector<Statement> statements;
  statements.reserve(group.size);
  for (uint64_t i = 0; i < group.size; ++i) {
    statements.push_back(
        {Term::Iri(fmt::format("http://e/{}/{}", group.id, i / 20)),
         Term::Iri(fmt::format("http://e/p{}", i % 20)),
         i % 5 == 0 ? Term::Literal(fmt::format("text {} of {}", i, group.id))
                    : Term::Integer(static_cast<int64_t>(i)),
         i % 16 == 1 ? Term::Iri(fmt::format("http://e/g{}", group.id % 3)) : Term()});
  }
  return statements;
}

Digest DigestOf(const Group& group) {
  static std::map<std::pair<uint64_t, uint64_t>, Digest> known;
  const auto [entry, is_new] = known.try_emplace({group.id, group.size});
  if (is_new) {
    for (const Statement& statement : StatementsOf(group)) Include(statement, entry->second);
  }
  return entry->second;
}

absl::StatusOr<Digest> DigestOf(const Snapshot& snapshot) {
  Digest digest;
  ASSIGN_OR_RETURN(StatementCursor cursor, snapshot.Asserted().Match());
  while (true) {
    ASSIGN_OR_RETURN(const Statement* statement, cursor.Next());
    if (statement == nullptr) return digest;
    Include(*statement, digest);
  }
}

absl::StatusOr<Heads> HeadsOf(const Store& store) {
  Heads heads;
  ASSIGN_OR_RETURN(const std::vector<Ref> refs, store.Refs());
  for (const Ref& ref : refs) {
    ASSIGN_OR_RETURN(const std::vector<Commit> log,
                     store.Log({.from = {.at = ref.name}, .limit = 1}));
    heads.at(std::ranges::find(kRefNames, ref.name) - kRefNames.begin()) =
        log.empty() ? 0 : std::stoull(log[0].message);
  }
  return heads;
}

}  // namespace tercet::faults
