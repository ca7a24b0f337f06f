#include "sparql/exec/path_shape.h"

#include <algorithm>

namespace tercet::sparql {
namespace {

void AddFirstSteps(const IdPath& path, bool backwards, std::vector<PathStep>& steps) {
  if (path.parts.empty()) steps.push_back(PathStep::Of(path, backwards));
  if (path.kind == Path::Kind::kInverse) backwards = !backwards;
  for (size_t i = 0; i < path.parts.size(); ++i) {
    const IdPath& part = path.parts[backwards ? path.parts.size() - 1 - i : i];
    AddFirstSteps(part, backwards, steps);
    if (path.kind == Path::Kind::kSequence && !AllowsLengthZero(part)) break;
  }
}

}  // namespace

bool IsRepetition(const IdPath& path) {
  using enum Path::Kind;
  if (path.kind == kInverse) return IsRepetition(path.parts[0]);
  return path.kind == kZeroOrOne || path.kind == kZeroOrMore || path.kind == kOneOrMore;
}

bool AllowsLengthZero(const IdPath& path) {
  using enum Path::Kind;
  if (path.kind == kZeroOrOne || path.kind == kZeroOrMore) return true;
  if (path.kind == kSequence) return std::ranges::all_of(path.parts, AllowsLengthZero);
  return std::ranges::any_of(path.parts, AllowsLengthZero);
}

bool IsOneStep(const IdPath& path) {
  return path.kind != Path::Kind::kSequence && !IsRepetition(path) &&
         std::ranges::all_of(path.parts, IsOneStep);
}

uint64_t MatchesOutsideGraph(const IdPath& path, bool subject_is_constant,
                             bool object_is_constant) {
  using enum Path::Kind;
  if (!subject_is_constant && !object_is_constant) return 0;
  switch (path.kind) {
    case kLink:
    case kNegatedSet:
      return 0;
    case kInverse:
      return MatchesOutsideGraph(path.parts[0], object_is_constant, subject_is_constant);
    case kSequence:
      // A part in the middle would have variables at both ends.
      if (path.parts.size() > 2) return 0;
      return MatchesOutsideGraph(path.parts[0], subject_is_constant, false) *
             MatchesOutsideGraph(path.parts[1], false, object_is_constant);
    case kAlternative: {
      uint64_t matches = 0;
      for (const IdPath& part : path.parts) {
        matches += MatchesOutsideGraph(part, subject_is_constant, object_is_constant);
      }
      return matches;
    }
    case kZeroOrOne:
    case kZeroOrMore:
      return 1;
    case kOneOrMore:
      // Its first step leads from a constant, the subject if it can, to a variable.
      return std::min<uint64_t>(
          1, MatchesOutsideGraph(path.parts[0], subject_is_constant, !subject_is_constant));
  }
  return 0;
}

std::vector<PathStep> FirstSteps(const IdPath& path, bool backwards) {
  std::vector<PathStep> steps;
  AddFirstSteps(path, backwards, steps);
  return steps;
}

}  // namespace tercet::sparql
