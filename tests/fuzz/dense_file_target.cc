// A .tercet file, base and tail, whose checksums are right whatever it holds.
#include <fcntl.h>

#include <algorithm>
#include <array>

#include "base/coding.h"
#include "base/status.h"
#include "dense/file.h"
#include "dense/writer.h"
#include "fuzz/file_sections.h"
#include "fuzz/sample_store.h"
#include "fuzz/syntax.h"
#include "fuzz/target.h"
#include "source/inline_id.h"

namespace tercet::fuzz::dense_file {
namespace {

constexpr size_t kMostRows = 300;

// Scans each order, and seeks, counts and samples some of the keys found.
absl::Status ReadKeys(const source::KeySet& keys, IndexOrder order) {
  const size_t width = source::LayoutOf(order).width;
  static std::array<std::array<TermId, kMostRows>, source::kMaxKeyWidth> ids;
  source::Columns columns = {};
  for (size_t column = 0; column < width; ++column) columns[column] = ids[column].data();
  const std::unique_ptr<source::Cursor> cursor = keys.OpenCursor(order);
  cursor->Seek({});
  ASSIGN_OR_RETURN(const size_t rows, cursor->Next(columns, kMostRows));
  std::vector<source::Key> some;
  for (size_t row = 0; row < rows; row += 1 + (rows / 5)) {
    source::Key& key = some.emplace_back();
    for (size_t column = 0; column < width; ++column) key[column] = ids[column][row];
  }
  cursor->Hint(some);
  for (size_t i = some.size(); i-- > 0;) {
    const auto range = source::KeyRange::WithPrefix(some[i], 1 + (i % width));
    cursor->Seek(range);
    RETURN_IF_ERROR(cursor->Next(columns, 1 + (i * 9)).status());
    RETURN_IF_ERROR(keys.Count(order, range).status());
    RETURN_IF_ERROR(keys.Sample(order, {.first = some[i]}, 3).status());
  }
  std::vector<bool> found;
  return keys.Contains(order, some, found);
}

absl::Status ReadTerms(const source::Dictionary& dictionary) {
  std::vector<Term> terms;
  std::vector<TermId> ids;
  RETURN_IF_ERROR(dictionary.Scan(0, [&](uint64_t sequence, rdf::TermView term) {
    terms.push_back(term.ToTerm());
    ids.emplace_back(source::StoredTag(term), sequence);
    return absl::OkStatus();
  }));
  source::TermList decoded;
  RETURN_IF_ERROR(dictionary.Decode(ids, decoded));
  for (size_t i = 0; i < ids.size(); ++i) {
    REQUIRE(decoded[i] == rdf::TermView(terms[i]));
    dictionary.ZoneOf(ids[i]);
  }
  const std::vector<rdf::TermView> views(terms.begin(), terms.end());
  return dictionary.Find(views, ids);
}

void ReadBase(const std::filesystem::path& path) {
  const auto file = dense::File::Open(Must(base::File::Open(path, O_RDONLY)));
  if (!file.ok()) return RequireClear(file.status());
  for (const IndexOrder order : source::kAllOrders) RequireClear(ReadKeys((*file)->keys(), order));
  RequireClear(ReadTerms((*file)->terms()));
  RequireClear((*file)->Verify());
}

absl::Status DumpVersion(const Store& store, const Revision& revision, Format format) {
  ASSIGN_OR_RETURN(const Snapshot snapshot, store.Read(revision));
  std::string text;
  RETURN_IF_ERROR(snapshot.Dump({{format}}, WriteTo(text)));
  const absl::Status read = Read(DocumentOf(text, format)).status;
  return absl::IsCancelled(read) ? absl::OkStatus() : read;
}

// The actions return their first error. A file that passes the check gives none.

absl::Status Dump(Store& store) {
  RETURN_IF_ERROR(store.Info().status());
  RETURN_IF_ERROR(DumpVersion(store, {}, Format::kNQuads));
  return DumpVersion(store, {}, Format::kTriG);
}

absl::Status Query(Store& store) {
  absl::Status status;
  for (const std::string_view text :
       {"SELECT * { ?s <http://e/p>+ ?o OPTIONAL { ?o <http://e/n> ?n FILTER(?n > 1) } } ORDER BY "
        "?n",
        "SELECT ?p (MAX(?o) AS ?m) (COUNT(DISTINCT ?s) AS ?c) { GRAPH ?g { ?s ?p ?o } } GROUP BY "
        "?p",
        "SELECT DISTINCT ?s (STRLEN(STR(?o)) AS ?n) { ?s a ?c; ?p ?o . ?x ?q ?s }"}) {
    absl::StatusOr<Results> results = store.Read().Query(text);
    std::string output;
    status.Update(results.ok() ? results->Write(ResultFormat::kTable, WriteTo(output))
                               : results.status());
  }
  status.Update(store.Read().Neighbours({Term::Iri("http://e/a")}).status());
  return status;
}

absl::Status ReadHistory(Store& store) {
  ASSIGN_OR_RETURN(const std::vector<Ref> refs, store.Refs());
  absl::Status status;
  for (const Ref& ref : refs) status.Update(DumpVersion(store, {.at = ref.name}, Format::kNQuads));
  ASSIGN_OR_RETURN(const std::vector<Commit> log, store.Log({.limit = 4}));
  for (const Commit& commit : log) {
    absl::StatusOr<ChangeCursor> changes = store.Diff({.at = commit.hash}, {});
    std::string patch;
    status.Update(changes.ok() ? changes->WritePatch(WriteTo(patch)) : changes.status());
  }
  for (const char* at : {"HEAD~2", "2001-01-01"}) RequireClear(store.Read({.at = at}).status());
  return status;
}

absl::Status Write(Store& store) {
  RETURN_IF_ERROR(
      store.Update("INSERT DATA { <e:s> <e:p> 'o' }; DELETE WHERE { ?s a ?o }").status());
  RequireClear(store.Merge("side", {.strategy = MergeStrategy::kOurs}).status());
  RequireClear(store.Revert("HEAD~1", {.strategy = MergeStrategy::kBoth}).status());
  return Dump(store);
}

absl::Status Vacuum(Store& store) {
  RETURN_IF_ERROR(store.Vacuum({.keep = 2}).status());
  return Dump(store);
}

absl::Status Pack(Store& store) {
  return store.Pack(TemporaryPath("packed.tercet"), {.overwrite = true}).status();
}

constexpr std::array kActions = {Dump, Query, ReadHistory, Write, Vacuum, Pack};

void Run(std::string_view input) {
  const std::vector<Section> sections = SplitSections(input);
  const std::string bytes = PutTogether(sections);
  const std::filesystem::path path = WriteTemporary("fuzzed.tercet", bytes);
  const auto chosen = std::ranges::find(sections, Section::Kind::kAction, &Section::kind);
  const size_t action = chosen == sections.end() ? 0 : static_cast<uint8_t>(chosen->bytes[0]);
  if (action >= kActions.size()) return ReadBase(path);

  absl::StatusOr<Store> store = Store::Open(path, SmallOptions(OpenMode::kReadWrite));
  if (!store.ok()) return RequireClear(store.status());
  const absl::Status status = kActions[action](*store);
  RequireClear(status);
  if (status.ok() && ChoiceFor(input) % 4 != 0) return;
  store = Store::Open(WriteTemporary("checked.tercet", bytes), SmallOptions(OpenMode::kReadOnly));
  const absl::StatusOr<CheckReport> report = Must(std::move(store)).Check();
  RequireClear(report.status());
  REQUIRE(status.ok() || !report.ok() || !report->problems.empty(), status.ToString());
}

// A table of so many short blocks that its index has two levels.
void WriteManyBlocks(const std::filesystem::path& path) {
  const auto writer =
      Must(dense::Writer::Create(std::make_shared<base::Scratch>(base::kMiB, path.parent_path())));
  for (uint64_t block = 1; block <= dense::kEntriesPerNode + 2; ++block) {
    const std::unique_ptr<dense::KeyPartWriter> part = writer->NewKeyPart(IndexOrder::kGraphs);
    for (uint64_t row = 0; row < (block == 1 ? 40 : 2); ++row) {
      part->Add({{TermId(IdTag::kIri, (block * 1000) + (row * 7))}});
    }
    writer->Add(IndexOrder::kGraphs, *part);
  }
  Must(writer->WriteTo(Must(base::File::Open(path, O_WRONLY | O_CREAT)), {}));
}

std::vector<std::string> MakeSeeds() {
  std::vector<std::string> seeds;
  const auto add = [&](const std::filesystem::path& path, size_t first_action, bool padded) {
    std::vector<Section> sections = TakeApart(path);
    if (padded) sections.back().bytes[0] = 1;
    if (first_action == 0) {
      const Store copy =
          Must(Store::Open(WriteTemporary("copy.tercet", PutTogether(sections)), SmallOptions()));
      const CheckReport report = Must(copy.Check());
      REQUIRE(report.problems.empty(), report.problems[0]);
    }
    sections.push_back({Section::Kind::kAction});
    for (size_t action = first_action; action <= kActions.size(); ++action) {
      sections.back().bytes = static_cast<char>(action);
      seeds.push_back(JoinSections(sections));
    }
  };
  const std::filesystem::path path = WriteTemporary("seed.tercet", "");
  Store store = Must(Store::Open(path, SmallOptions()));
  Must(store.Load(SampleDocument()));
  Must(store.Vacuum());
  AddSampleHistory(store);
  add(path, 0, /*padded=*/false);
  Must(store.Vacuum({.keep = 2}));
  add(path, 0, /*padded=*/true);
  Must(store.Pack(TemporaryPath("packed.tercet"), {.overwrite = true}));
  add(TemporaryPath("packed.tercet"), 0, /*padded=*/false);
  WriteManyBlocks(WriteTemporary("blocks.tercet", ""));
  add(TemporaryPath("blocks.tercet"), kActions.size(), /*padded=*/false);
  return seeds;
}

// Most changes keep a section's length, on which its offsets depend.
void Mutate(std::string& input, Mutation& mutation) {
  std::vector<Section> sections = SplitSections(input);
  if (sections.empty()) return mutation.ChangeBytes(input, mutation.most_bytes);
  const size_t chosen = mutation.Below(sections.size());
  std::string& bytes = sections[chosen].bytes;
  const size_t at = mutation.Below(bytes.size() + 1);
  const size_t way = mutation.Below(20);
  if (way == 0) {
    sections.erase(sections.begin() + chosen);
  } else if (way == 1) {
    const Section copy = sections[chosen];
    sections.insert(sections.begin() + mutation.Below(sections.size()), copy);
  } else if (way < 4) {
    mutation.ChangeBytes(bytes, bytes.size() + 16);
  } else if (way < 7) {
    std::string number;
    base::AppendVarint((uint64_t{2} << mutation.Below(64)) - mutation.Below(3), number);
    bytes.replace(at, 1, number);
  } else if (way < 10 && at < bytes.size()) {
    bytes[at] = static_cast<char>(bytes[at] + mutation.Below(5) - 2);
  } else {
    std::string window = bytes.substr(at, 1 + mutation.Below(16));
    mutation.ChangeBytes(window, window.size());
    bytes.replace(at, window.size(), window);
  }
  input = JoinSections(sections);
}

}  // namespace

const Target kTarget = {"dense_file", Run, MakeSeeds, Mutate};

}  // namespace tercet::fuzz::dense_file
