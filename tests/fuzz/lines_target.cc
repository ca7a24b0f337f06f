// N-Triples and N-Quads, and what comes before any parser: decompressing, decoding, and telling
// what a file is.
#include <unicode/unistr.h>

#include <array>

#include "base/utf8.h"
#include "formats/compressor.h"
#include "fuzz/syntax.h"
#include "fuzz/target.h"

namespace tercet::fuzz::lines {
namespace {

constexpr size_t kMostTextBytes = 64 << 10;

std::string Compressed(std::string_view text, Compression compression) {
  std::string bytes;
  RequireOk(Must(formats::Compressor::Create(compression))->Compress(text, true, WriteTo(bytes)));
  return bytes;
}

std::string Encoded(std::string_view text, const char* encoding) {
  const auto units = icu::UnicodeString::fromUTF8({text.data(), static_cast<int32_t>(text.size())});
  std::string bytes((4 * text.size()) + 8, '\0');
  bytes.resize(units.extract(0, units.length(), bytes.data(), bytes.size(), encoding));
  return bytes;
}

void ExamineLines(std::string_view input, uint64_t choice) {
  const Format format = choice % 3 == 0 ? Format::kNTriples : Format::kNQuads;
  const Reading reading = ExamineSyntax(input, format);
  if (!reading.status.ok() || input.starts_with("\xEF\xBB\xBF")) return;
  // A line that starts with a space goes through the lexer, and not the fast path.
  std::string indented = " ";
  for (const char c : input) (indented += c) += c == '\n' || c == '\r' ? " " : "";
  RequireSame(Parse(indented, format, indented.size()), reading);
  if (format != Format::kNTriples) return;
  const Reading turtle = Parse(input, Format::kTurtle, input.size() + 1);
  RequireOk(turtle.status);
  RequireIsomorphic(turtle.dataset.statements, reading.dataset.statements);
}

void ExamineInput(std::string_view input, uint64_t choice) {
  constexpr std::array kEncodings = {"", "", "", "windows-1252", "UTF-16", "Shift_JIS"};
  Document whole = DocumentOf(input, Format::kNQuads);
  Document trickled = DocumentOf(input, Format::kNQuads, 1 + (choice % 31));
  whole.encoding = trickled.encoding = kEncodings[(choice >> 8) % kEncodings.size()];
  const absl::StatusOr<std::string> text = ReadText(whole, kMostTextBytes);
  RequireClear(text.status());
  REQUIRE(text.ok() || text.status().message().substr(0, 3) == "doc", text.status().ToString());
  const absl::StatusOr<std::string> again = ReadText(trickled, kMostTextBytes);
  REQUIRE(text.ok() ? again == text : !again.ok(), again.status().ToString());
  if (!text.ok()) return;

  // A format that is guessed reads what N-Quads would.
  const Reading given = Read(whole);
  whole.format.reset();
  const Reading guessed = Read(whole);
  RequireClear(given.status);
  RequireClear(guessed.status);
  if (!given.status.ok()) return;
  RequireOk(guessed.status);
  RequireIsomorphic(guessed.dataset.statements, given.dataset.statements);

  if (text->starts_with("\xEF\xBB\xBF") || !base::IsValidUtf8(*text)) return;
  const std::string saved = Encoded(*text, (choice >> 16) % 2 == 0 ? "UTF-16" : "UTF-32");
  RequireSame(Read(DocumentOf(saved, Format::kNQuads)), given);
}

void Run(std::string_view input) {
  const uint64_t choice = ChoiceFor(input);
  ExamineLines(input, choice >> 32);
  ExamineInput(input, choice);
}

std::vector<std::string> MakeSeeds() {
  const std::string line = "<e:s> <e:p> \"é😀\" .\n";
  std::vector<std::string> seeds = {
      "<?xml version='1.0' encoding='ISO-8859-1'?><!-- \xE9 --><e:C xmlns:e='e:'/>",
      "\n<!DOCTYPE html><html><title>404 Not Found</title>",
      "{ \"@context\": {} }",
      "# c\n@prefix e: <e:> . e:g { e:s a [] }",
      "version https://git-lfs.github.com/spec/v1\n",
      "PK\3\4"};
  for (const char* encoding : {"UTF-16", "UTF-16BE", "UTF-32", "UTF-32BE"}) {
    seeds.push_back(Encoded(line, encoding));
  }
  for (const Compression kind : {Compression::kGzip, Compression::kBzip2, Compression::kZstd}) {
    seeds.push_back(Compressed(line, kind) + Compressed("# c\n", kind) + '\0');
    seeds.push_back(Compressed(Encoded(line, "UTF-16"), kind));
  }
  return seeds;
}

}  // namespace

const Target kTarget = {"lines", Run, MakeSeeds};

}  // namespace tercet::fuzz::lines
