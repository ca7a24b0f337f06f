#include <fcntl.h>
#include <re2/re2.h>

#include "base/coding.h"
#include "base/status.h"
#include "base/utf8.h"
#include "dense/format.h"
#include "formats/iri.h"
#include "fuzz/decoders.h"
#include "fuzz/require.h"
#include "fuzz/sample_store.h"
#include "history/commit.h"
#include "history/ref.h"
#include "kv/log_end.h"
#include "rdf/date_time.h"
#include "rdf/number.h"
#include "rdf/number_text.h"
#include "rdf/term_text.h"
#include "rdf/validation.h"
#include "source/inline_id.h"
#include "sparql/functions/regex.h"
#include "sparql/functions/required_text.h"
#include "store/backup/listing.h"
#include "transaction/records.h"
#include "transaction/stamp.h"

namespace tercet::fuzz {
namespace {

// What decodes is encoded in a form that decodes to the same.
template <typename Decode, typename Encode>
void RequireStable(std::string_view input, Decode decode, Encode encode) {
  const auto first = decode(input);
  if (!first.ok()) return RequireClear(first.status());
  const std::string encoded = encode(*first);
  REQUIRE(encode(Must(decode(encoded))) == encoded);
}

void DecodeRecords(std::string_view input) {
  const auto encode = [](const auto& record) { return transaction::EncodeRecord(record); };
  RequireStable(input, transaction::DecodeHead, encode);
  RequireStable(input, transaction::DecodePrefixes, encode);
  RequireStable(
      input, [](std::string_view bytes) { return history::DecodeCommit(9, bytes); },
      history::EncodeCommit);
  RequireStable(
      input, [](std::string_view bytes) { return history::DecodeRef("ref:a", bytes); },
      history::EncodeRef);
  if (const std::optional<dense::Catalog> catalog = dense::DecodeCatalog(input)) {
    const std::string encoded = dense::EncodeCatalog(*catalog);
    REQUIRE(dense::EncodeCatalog(dense::DecodeCatalog(encoded).value()) == encoded);
  }
}

void ExamineValue(rdf::TermView term) {
  if (const std::optional<rdf::Number> number = rdf::Number::Parse(term.code(), term.value())) {
    const double real = number->ToDouble();
    REQUIRE(real != real || rdf::ParseDouble(rdf::CanonicalDouble(real)) == real);
    for (const auto operation : {rdf::Add, rdf::Multiply, rdf::Divide}) operation(*number, *number);
    const std::optional<rdf::Number> zero = rdf::Subtract(*number, *number);
    REQUIRE(!zero || !zero->ToBoolean());
  }
  if (!rdf::IsTime(term.code())) return;
  if (const std::optional<rdf::DateTime> time = rdf::DateTime::Parse(term.code(), term.value())) {
    const std::string canonical = time->ToString(term.code());
    const std::optional<rdf::DateTime> again = rdf::DateTime::Parse(term.code(), canonical);
    REQUIRE(again && std::is_eq(rdf::Compare(*again, *time)), canonical);
  }
}

void DecodeTerm(std::string_view input) {
  const rdf::TermView view(input);
  const Term term = view.ToTerm();
  std::string scratch;
  REQUIRE(base::IsValidUtf8(rdf::Describe(view)));
  std::ignore = std::tuple(term.AsInteger(), term.AsDouble(), term.AsBoolean(), term.AsTime());
  if (const TermId id = source::InlineId(view); !id.empty()) {
    REQUIRE(source::InlineTerm(id, scratch) == view);
  }
  ExamineValue(view);
  const absl::Status checked = rdf::CheckTerm(view);
  if (!checked.ok()) return RequireClear(checked);
  REQUIRE(Must(Term::Parse(term.ToString())) == term, term.ToString());
  // A store keeps the normal form, so that must be as good.
  const absl::StatusOr<rdf::Normalised> stored =
      rdf::TermRules{.max_bytes = 1 << 20}.Admit(view, scratch);
  if (!stored.ok()) return RequireClear(stored.status());
  RequireOk(rdf::CheckTerm(stored->term));
  std::string second;
  REQUIRE(rdf::Normalise(stored->term, /*to_nfc=*/true, second).term == stored->term);
}

void DecodeId(std::string_view input) {
  if (input.size() < sizeof(uint64_t)) return;
  const TermId id(base::LoadBigEndian(input.data()));
  const std::optional<Term> term = DecodeInline(id);
  if (term) REQUIRE(EncodeInline(*term) == id, term->ToString());
}

void ParseTermText(std::string_view input) {
  const absl::StatusOr<Term> term = Term::Parse(input);
  if (!term.ok()) return RequireClear(term.status());
  RequireOk(rdf::CheckTerm(*term));
  DecodeTerm(rdf::TermView(*term).encoded());
}

void ResolveReference(std::string_view input) {
  const std::string_view base_iri = TakeLine(input);
  if (!rdf::CheckTerm(Term::Iri(base_iri)).ok()) return;
  std::string resolved;
  std::string again;
  formats::ResolveIri(base_iri, input, resolved);
  formats::ResolveIri(base_iri, resolved, again);
  REQUIRE(again == resolved, resolved);
}

// The flags, a text and a pattern.
void MatchRegex(std::string_view input) {
  const std::string_view flags = TakeLine(input);
  const std::string_view text = TakeLine(input);
  if (!base::IsValidUtf8(flags) || !base::IsValidUtf8(text) || !base::IsValidUtf8(input)) return;
  tercet::sparql::RegexCache cache;
  const absl::StatusOr<const re2::RE2*> regex = cache.Find(input, flags, text);
  if (!regex.ok()) return RequireClear(regex.status());
  if (*regex == nullptr || !re2::RE2::PartialMatch({text.data(), text.size()}, **regex)) return;
  REQUIRE(tercet::sparql::RequiredText(input, flags).MayMatch(text));
}

void ResolveRevision(std::string_view input) {
  static const Store kStore = [] {
    Store store = Must(Store::Open(TemporaryPath("revisions.tercet"), SmallOptions()));
    Must(store.Load(SampleDocument()));
    AddSampleHistory(store);
    return store;
  }();
  const std::string branch(TakeLine(input));
  RequireClear(kStore.Read({branch, std::string(input)}).status());
  RequireClear(history::CheckRefName(input));
}

void ParseSettings(std::string_view input) {
  const absl::StatusOr<Config> config = Config::FromFile(WriteTemporary("settings.toml", input));
  if (!config.ok()) return RequireClear(config.status());
  RequireOk(config->Validate());
  REQUIRE(!config->Summary().empty());
}

void ParseSize(std::string_view input) {
  const absl::StatusOr<uint64_t> bytes = ParseByteSize(input);
  if (!bytes.ok()) return RequireClear(bytes.status());
  REQUIRE(!FormatByteSize(*bytes).empty());
  const absl::StatusOr<Config> config = Config::ForBudget(*bytes);
  if (!config.ok()) return RequireClear(config.status());
  RequireOk(config->Validate());
  REQUIRE(config->EstimatedMemoryBytes() <= *bytes);
}

void ParseNames(std::string_view input) {
  RequireClear(FileTypeFromName(input).status());
  RequireClear(ResultFormatFromName(input).status());
  RequireClear(Config::Preset(input).status());
  RequireClear(CheckEncoding(input));
  std::ignore = FileTypeFromPath(input);
  FormatFromMediaType(input);
}

void ReadStampFile(std::string_view input) {
  REQUIRE(Must(transaction::ReadStamp(WriteTemporary("FORMAT", input))) != uint64_t{0});
}

// The text without its last line, which is the checksum.
void DecodeBackupListing(std::string_view input) {
  const std::string text = fmt::format("{}sum {}\n", input, store::Piece::Of(input).Name());
  const std::optional<store::Listing> listing = store::DecodeListing(text);
  if (!listing) return;
  REQUIRE(store::EncodeListing(*listing) == text);
  listing->Describe(1);
  // Restoring writes these files, and must stay within its folder.
  for (const store::ListedFile& file : listing->files) {
    const std::filesystem::path path = file.name;
    REQUIRE(path.is_relative() && path.has_filename() && path.lexically_normal() == path &&
                *path.begin() != ".." && file.name.find('\0') == std::string::npos,
            file.name);
  }
}

// The log is the input, and then as many zeros as its first byte says.
void ReadLog(std::string_view input) {
  if (input.empty()) return;
  const std::string log =
      std::string(input.substr(1)) + std::string(size_t{150} * static_cast<uint8_t>(input[0]), 0);
  const base::File file = Must(base::File::Open(WriteTemporary("1.log", log), O_RDONLY));
  const absl::StatusOr<uint64_t> end = kv::FindLogEnd(file);
  RequireClear(end.status());
  REQUIRE(end.value_or(0) <= log.size());
}

}  // namespace

std::vector<Decoder> LibraryDecoders() {
  const std::string listing = "format 1\ntime 2\nhead 3\nstatements 4\nsource a\nfile ";
  const std::string piece = "piece " + store::Piece::Of("a").Name() + " 1\n";
  const history::CommitRecord commit = {
      .number = 9, .parents = {8, 3}, .author = "a", .base = 7, .fork = 9, .merged = {3}};
  return {
      {'r',
       DecodeRecords,
       {transaction::EncodeRecord(transaction::Head{.history = {3, 4, 1}, .terms = 300}),
        transaction::EncodeRecord(Prefixes{{"e", "http://e/"}}), history::EncodeCommit(commit),
        history::EncodeRef({.commit = 5}), dense::EncodeCatalog({.parents = {1}, .author = "a"})}},
      {'t',
       DecodeTerm,
       {"\1http://e/é", "\2b1", "\20e\u0301", "\21\2enchat", "\23\3e:tx", "\24true", "\x40-1.5E-7",
        "\x41INF", "\x42-001.50", "\x43+576460752303423488", "\x47-128", "\x62-0044-03-15-14:00",
        "`2024-02-29T24:00:00.000Z", "`1970-01-01T10:30:00.25Z"}},
      {'i', DecodeId, {"\x40......1", "\x50\2.....1", "`......1", "p......1", "\x80......1"}},
      {'n', ParseTermText, {"<e:\\u00E9>", "_:a.b", R"("a\n\U0001F600"@en-GB)", "\"1\"^^<e:t>"}},
      {'b', ResolveReference, {"http://e/a/b?c#d\n../x/./y?z#w", "urn:a\n//h/.."}},
      {'x',
       MatchRegex,
       {"i\nStraße 12\n^stra(ß|ss)e\\s+\\d{1,3}$", "smx\nab_é\n[a-z-[c]]+ \\i\\p{Ll}?\\P{IsGreek}",
        "q\na.b\n.b", "\nabcd\nab+?c|(?:x.*)\\."}},
      {'v',
       ResolveRevision,
       {"\nHEAD~1~", "side\n2", "\nv1", "\n2099-01-15T10:30+01:00", "\n0123abcd"}},
      {'c',
       ParseSettings,
       {"preset = \"development\"\nthreads = 2\nblock_cache_bytes = '1.5GiB'\ndense = false\n",
        "memory = 100_000_000\nkeep_versions = 3\nwrite_buffers = 2\ncompact_after_percent = 5\n"}},
      {'s', ParseSize, {"512MB", "1.5 GiB", "67108864"}},
      {'f', ParseNames, {"nq.gz", "a/b.TTL.bz2", "csv-excel", "text/turtle; charset=utf-8"}},
      {'l',
       DecodeBackupListing,
       {listing + "db/CURRENT\n" + piece + "file dense/1-a.tercet\n",
        listing + "store.tercet\n" + piece}},
      {'w', ReadLog, {std::string("\x07\x4B\xDC\xA4\xC9\x01\x00\x01z....\xFF\x01\x01z", 17)}},
      {'m', ReadStampFile, {"tercet-store 1\n"}},
  };
}

}  // namespace tercet::fuzz
