// The four forms of a query.
#include <map>
#include <utility>

#include "sparql/algebra/variables.h"
#include "sparql/parse/parser.h"
#include "sparql/parse/query_reader.h"

namespace tercet::sparql {
namespace {

class QueryFormReader {
 public:
  explicit QueryFormReader(TokenReader& tokens)
      : tokens_(tokens), context_(tokens, labels_), reader_(context_) {}

  absl::StatusOr<Query> Read() {
    tokens_.ReadPrologue();
    ReadForm();
    reader_.ReadModifiers(selection_);
    query_.pattern = Translate(selection_, context_).root;
    tokens_.Expect(TokenKind::kEnd, "the end of the query",
                   "only GROUP BY, HAVING, ORDER BY, LIMIT, OFFSET and VALUES can follow the "
                   "pattern, in that order");
    if (!tokens_.ok()) return tokens_.status();
    context_.scope.Finish(query_);
    if (query_.form == Query::Form::kDescribe && selection_.star != nullptr) {
      query_.describe.assign(query_.Projection().begin(), query_.Projection().end());
    }
    query_.base_iri = tokens_.base_iri();
    query_.prefixes = tokens_.TakeDeclaredPrefixes();
    return std::move(query_);
  }

 private:
  void ReadForm() {
    if (tokens_.Accept("SELECT")) {
      reader_.ReadSelectClause(selection_);
      ReadWhere();
    } else if (tokens_.Accept("ASK")) {
      query_.form = Query::Form::kAsk;
      ReadWhere();
    } else if (tokens_.Accept("CONSTRUCT")) {
      query_.form = Query::Form::kConstruct;
      ReadConstruct();
    } else if (tokens_.Accept("DESCRIBE")) {
      query_.form = Query::Form::kDescribe;
      ReadDescribe();
    } else {
      tokens_.Unexpected("SELECT, ASK, CONSTRUCT or DESCRIBE",
                         AtUpdate() ? "this is an update, so run it as one" : "");
    }
  }

  bool AtUpdate() const {
    for (const std::string_view keyword :
         {"INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY"}) {
      if (tokens_.At(keyword)) return true;
    }
    return false;
  }

  void ReadWhere() {
    query_.dataset = reader_.ReadDataset("FROM");
    if (tokens_.Accept("WHERE") || tokens_.kind() == TokenKind::kOpenCurly) {
      selection_.where = reader_.ReadGroup();
    } else if (query_.form != Query::Form::kDescribe) {
      tokens_.Unexpected("WHERE or '{'");
    }
  }

  void ReadConstruct() {
    const bool is_short = tokens_.kind() != TokenKind::kOpenCurly;
    if (is_short) {
      query_.dataset = reader_.ReadDataset("FROM");
      if (!tokens_.Accept("WHERE")) tokens_.Unexpected("a template in curly brackets, or WHERE");
    }
    TriplesReader block(context_, TriplesUse::kTemplate);
    block.ReadBracedTriples();
    query_.construct = std::move(block.triples());
    VariableSet used;
    for (const TriplePattern& triple : query_.construct) {
      for (const TermOrVariable* item : {&triple.subject, &triple.predicate, &triple.object}) {
        used.Add(*item);
      }
    }
    selection_.projection = used.items();
    is_short ? UseTemplateAsPattern() : ReadWhere();
  }

  void UseTemplateAsPattern() {
    context_.CountTriplePatterns(query_.construct.size());
    if (!tokens_.ok()) return;
    for (const Variable variable : selection_.projection) context_.scope.Bind(variable);
    selection_.where.root.triples = query_.construct;
    std::map<Term, Variable> blanks;
    for (TriplePattern& triple : selection_.where.root.triples) {
      for (TermOrVariable* item : {&triple.subject, &triple.object}) {
        const Term* term = std::get_if<Term>(item);
        if (term == nullptr || !term->is_blank()) continue;
        const auto [place, is_new] = blanks.try_emplace(*term);
        if (is_new) place->second = context_.scope.AddHidden();
        *item = place->second;
      }
    }
  }

  void ReadDescribe() {
    if (tokens_.kind() == TokenKind::kStar) {
      selection_.star = tokens_.position();
      tokens_.Next();
    } else {
      TriplesReader names(context_, TriplesUse::kTemplate);
      VariableSet used;
      do {
        used.Add(query_.describe.emplace_back(names.ReadName("an IRI, a variable or '*'")));
      } while (tokens_.kind() == TokenKind::kVariable || tokens_.AtIri());
      selection_.projection = used.items();
    }
    ReadWhere();
  }

  TokenReader& tokens_;
  BlankLabels labels_;
  ParseContext context_;
  QueryReader reader_;
  Selection selection_;
  Query query_;
};

}  // namespace

absl::StatusOr<Query> ParseQuery(std::string_view text, const ParseOptions& options) {
  TokenReader tokens(text, options);
  return QueryFormReader(tokens).Read();
}

}  // namespace tercet::sparql
