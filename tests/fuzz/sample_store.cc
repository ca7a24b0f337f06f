#include "fuzz/sample_store.h"

#include "fuzz/require.h"

namespace tercet::fuzz {
namespace {

constexpr std::string_view kSampleText = R"(
PREFIX : <http://e/>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
:a a :C; :p :b, :c; :name "Ann", "Änne"@de; :n 1, -2, 1.50, 2e0, "07"^^xsd:int; :list (1 :b) .
:b a :C; :p :c; :q :a; :name "Bob 😀", ""; :n 576460752303423487, 99999999999999999999, "NaN"^^xsd:float .
:c a :D; :p :a, [ :q :c ]; :n "x"^^xsd:integer, true, "P1D"^^xsd:duration, "x"^^:type .
:a :t "2024-01-15T10:30:00Z"^^xsd:dateTime, "1952-02-29"^^xsd:date .
:b :t "2024-01-15T12:30:00.5+02:00"^^xsd:dateTime, "2024-01-15"^^xsd:date .
:g { :a :p :b . :b :p :d; :n 3 . :d :name "Di"@en-gb }
:h { :a :p :b; :q :g }
:empty { }
)";

const test::TempDir& TemporaryFolder() {
  static const test::TempDir kFolder;
  return kFolder;
}

}  // namespace

std::filesystem::path TemporaryPath(std::string_view name) {
  return TemporaryFolder().path() / name;
}

std::filesystem::path WriteTemporary(std::string_view name, std::string_view bytes) {
  std::filesystem::remove(TemporaryPath(name));
  return TemporaryFolder().Write(name, bytes);
}

OpenOptions SmallOptions(OpenMode mode) {
  static const Config kConfig = [] {
    Config config = Must(Config::ForBudget(uint64_t{64} << 20));
    config.threads = 1;
    config.compact_after_percent = config.vacuum_after_percent = 0;
    return config;
  }();
  return {.mode = mode, .config = kConfig};
}

Document SampleDocument() { return DocumentOf(kSampleText, Format::kTriG); }

void AddSampleHistory(Store& store) {
  Must(store.CreateTag("v1"));
  Must(store.CreateBranch("side"));
  Must(store.Update("INSERT DATA { :a :p :e; :name 'new' GRAPH :i { :e :n 4 } }; DROP GRAPH :h", {},
                    {.author = "ann", .message = "first"}));
  Must(store.Update("DELETE DATA { :a :p :b }; INSERT DATA { :f :p :a }", {}, {.branch = "side"}));
  Must(store.Merge("side"));
  Must(store.Update("DELETE WHERE { :b :name ?name }", {}, {.branch = "side"}));
}

}  // namespace tercet::fuzz
