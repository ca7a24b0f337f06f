#include "sparql/parse/path_reader.h"

#include <utility>

namespace tercet::sparql {
namespace {

Path PathAround(Path::Kind kind, Path part) {
  Path path = {.kind = kind};
  path.parts.push_back(std::move(part));
  return path;
}

Path ReadNegatedSet(TokenReader& tokens) {
  Path forwards = {.kind = Path::Kind::kNegatedSet};
  Path backwards = {.kind = Path::Kind::kNegatedSet};
  const auto read_member = [&] {
    Path& set = tokens.Accept(TokenKind::kCaret) ? backwards : forwards;
    set.iris.push_back(tokens.ReadPredicate("the IRI of a predicate to leave out"));
  };
  if (tokens.Accept(TokenKind::kOpenRound)) {
    if (tokens.kind() != TokenKind::kCloseRound) {
      do {
        read_member();
      } while (tokens.Accept(TokenKind::kBar));
    }
    tokens.Expect(TokenKind::kCloseRound, "'|' or ')'");
  } else {
    read_member();
  }
  if (backwards.iris.empty()) return forwards;
  Path inverse = PathAround(Path::Kind::kInverse, std::move(backwards));
  if (forwards.iris.empty()) return inverse;
  Path either = PathAround(Path::Kind::kAlternative, std::move(forwards));
  either.parts.push_back(std::move(inverse));
  return either;
}

Path ReadPathPrimary(TokenReader& tokens) {
  if (tokens.Accept(TokenKind::kNot)) return ReadNegatedSet(tokens);
  Path path;
  if (tokens.kind() == TokenKind::kOpenRound) {
    tokens.Open(TokenKind::kOpenRound, "'('");
    path = ReadPath(tokens);
    tokens.Close(TokenKind::kCloseRound, "'/', '|' or ')'");
  } else {
    if (tokens.kind() == TokenKind::kVariable) {
      tokens.Unexpected("an IRI", "a path cannot hold a variable, so use several triple patterns");
    }
    path.iris.push_back(tokens.ReadPredicate("a predicate"));
  }
  return path;
}

Path ReadPathStep(TokenReader& tokens) {
  const bool inverse = tokens.Accept(TokenKind::kCaret);
  Path path = ReadPathPrimary(tokens);
  if (tokens.Accept(TokenKind::kQuestionMark)) {
    path = PathAround(Path::Kind::kZeroOrOne, std::move(path));
  } else if (tokens.Accept(TokenKind::kStar)) {
    path = PathAround(Path::Kind::kZeroOrMore, std::move(path));
  } else if (tokens.Accept(TokenKind::kPlus)) {
    path = PathAround(Path::Kind::kOneOrMore, std::move(path));
  }
  if (inverse) return PathAround(Path::Kind::kInverse, std::move(path));
  return path;
}

Path ReadPathList(TokenReader& tokens, Path::Kind kind, TokenKind separator,
                  Path (*read_part)(TokenReader&)) {
  Path first = read_part(tokens);
  if (tokens.kind() != separator) return first;
  Path list = PathAround(kind, std::move(first));
  while (tokens.Accept(separator)) list.parts.push_back(read_part(tokens));
  return list;
}

Path ReadPathSequence(TokenReader& tokens) {
  return ReadPathList(tokens, Path::Kind::kSequence, TokenKind::kSlash, ReadPathStep);
}

}  // namespace

bool AtPath(const TokenReader& tokens) {
  return tokens.AtPredicate() || tokens.kind() == TokenKind::kCaret ||
         tokens.kind() == TokenKind::kNot || tokens.kind() == TokenKind::kOpenRound;
}

Path ReadPath(TokenReader& tokens) {
  return ReadPathList(tokens, Path::Kind::kAlternative, TokenKind::kBar, ReadPathSequence);
}

}  // namespace tercet::sparql
