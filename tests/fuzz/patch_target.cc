// RDF Patch: read, written again, and applied to a store beside a model.
#include <set>

#include "formats/patch_reader.h"
#include "formats/patch_writer.h"
#include "fuzz/sample_store.h"
#include "fuzz/syntax.h"
#include "fuzz/target.h"
#include "rdf/validation.h"

namespace tercet::fuzz::patch {
namespace {

using Kind = formats::PatchRow::Kind;

struct Rows {
  std::vector<std::pair<Kind, Statement>> rows;
  absl::Status status;

  friend bool operator==(const Rows&, const Rows&) = default;
};

struct Content {
  static Content Of(const Snapshot& snapshot) {
    const std::vector<Statement> statements = Must(snapshot.Collect());
    const std::vector<Term> graphs = Must(snapshot.Graphs());
    return {{statements.begin(), statements.end()}, {graphs.begin(), graphs.end()}};
  }

  std::set<Statement> statements;
  std::set<Term> graphs;

  friend bool operator==(const Content&, const Content&) = default;
};

// The store that each patch starts from.
struct Start {
  Start() {
    const std::filesystem::path path = TemporaryPath("start.tercet");
    Store store = Must(Store::Open(path, SmallOptions()));
    Must(store.Update("INSERT DATA { <e:a> <e:p> 1, 'x'@en GRAPH <e:g> { <e:a> <e:p> <e:b> } }"));
    Must(store.Vacuum());
    content = Content::Of(store.Read());
    bytes = test::ReadFile(path);
  }

  Content content;
  std::string bytes;
};

Rows ReadRows(std::string_view text, size_t step) {
  BareInput input(text, step);
  formats::PatchReader reader("doc", input, {});
  for (Rows read;;) {
    const absl::StatusOr<formats::PatchRow> row = reader.Next();
    read.status = row.status();
    if (!row.ok() || row->kind == Kind::kEnd) return read;
    const rdf::StatementView& view = row->statement;
    if (row->kind == Kind::kAdd || row->kind == Kind::kDelete) RequireOk(rdf::CheckPositions(view));
    for (const rdf::TermView term : {view.subject, view.predicate, view.object, view.graph}) {
      if (!term.empty()) RequireOk(rdf::CheckTerm(term));
    }
    view.CopyTo(read.rows.emplace_back(row->kind, Statement()).second);
  }
}

void RequireRowsSurviveWriting(Rows read) {
  std::erase_if(read.rows, [](const auto& row) { return row.first > Kind::kDropGraph; });
  std::string text;
  for (const auto& [kind, statement] : read.rows) {
    const auto change = static_cast<Change::Kind>(static_cast<int>(kind) - 1);
    formats::AppendPatchRow({change, statement}, text);
  }
  REQUIRE(ReadRows(text, text.size() + 1) == read, text);
}

Content Applied(const Rows& read, Content content) {
  Content before_block;
  for (auto [kind, statement] : read.rows) {
    auto& [subject, predicate, object, graph] = statement;
    for (Term* term : {&subject, &predicate, &object, &graph}) {
      std::string scratch;
      if (!term->empty()) *term = rdf::Normalise(*term, /*to_nfc=*/true, scratch).term.ToTerm();
    }
    const auto is_in_graph = [name = graph](const Statement& s) { return s.graph == name; };
    if (kind == Kind::kBegin) before_block = content;
    if (kind == Kind::kAbort) content = before_block;
    if (kind == Kind::kAdd) content.statements.insert(statement);
    if (kind == Kind::kDelete) content.statements.erase(statement);
    if ((kind == Kind::kAdd || kind == Kind::kCreateGraph) && !graph.empty()) {
      content.graphs.insert(graph);
    }
    if (kind == Kind::kDropGraph && std::ranges::none_of(content.statements, is_in_graph)) {
      content.graphs.erase(graph);
    }
  }
  return content;
}

void RequireStoreFollows(std::string_view text, const Rows& read) {
  static const Start kStart;
  // The store would decode such bytes first, and so see another text.
  if (ReadText(DocumentOf(text, Format::kNQuads), text.size()).value_or("") != text) return;
  Store store = Must(Store::Open(WriteTemporary("patched.tercet", kStart.bytes), SmallOptions()));
  const absl::StatusOr<CommitInfo> commit =
      store.Patch(DocumentOf(text, Format::kNQuads), {.sync = false});
  RequireClear(commit.status());
  REQUIRE(read.status.ok() || !commit.ok());
  REQUIRE(Content::Of(store.Read()) ==
          (commit.ok() ? Applied(read, kStart.content) : kStart.content));
  if (!commit.ok() || !commit->changed) return;

  std::string undoing;
  RequireOk(Must(store.Diff({}, {.at = "HEAD~1"})).WritePatch(WriteTo(undoing)));
  Must(store.Patch(DocumentOf(undoing, Format::kNQuads), {.sync = false}));
  REQUIRE(Content::Of(store.Read()) == kStart.content, undoing);
}

void Run(std::string_view input) {
  const uint64_t choice = ChoiceFor(input);
  const Rows read = ReadRows(input, input.size() + 1);
  RequirePlace(read.status, "doc", input);
  REQUIRE(ReadRows(input, 1 + (choice % 9)) == read);
  if (read.status.ok()) RequireRowsSurviveWriting(read);
  // The store takes many times as long as the reader.
  if (read.status.ok() ? !read.rows.empty() : (choice >> 8) % 64 == 0)
    RequireStoreFollows(input, read);
}

}  // namespace

const Target kTarget = {"patch", Run};

}  // namespace tercet::fuzz::patch
