#include "formats/reader.h"

#include <utility>

#include "base/status.h"
#include "formats/input.h"
#include "formats/line_parser.h"
#include "formats/line_splitter.h"
#include "formats/rdf_xml_parser.h"
#include "formats/turtle_parser.h"
#include "rdf/validation.h"

namespace tercet::formats {
namespace {

class DocumentReader final : public Reader {
 public:
  DocumentReader(Document document, ParseOptions options, std::unique_ptr<Input> input)
      : document_(std::move(document)),
        options_(std::move(options)),
        input_(std::move(input)),
        splitter_(document_.name, *input_, {}) {}

  absl::Status ReadAll(Sink& sink) override {
    if (document_.format == Format::kRdfXml) return ParseRdfXml(*input_, document_, options_, sink);
    if (!splits_into_lines()) return ParseTurtle(*input_, document_, options_, sink);
    for (LineChunk chunk;;) {
      ASSIGN_OR_RETURN(const bool more, NextChunk(chunk));
      if (!more) return absl::OkStatus();
      RETURN_IF_ERROR(ParseChunk(chunk, sink));
    }
  }

  bool splits_into_lines() const override {
    return document_.format == Format::kNTriples || document_.format == Format::kNQuads;
  }

  absl::StatusOr<bool> NextChunk(LineChunk& chunk) override {
    if (splits_into_lines()) return splitter_.Next(chunk);
    return base::FailedPrecondition("{} cannot be read line by line", document_.name);
  }

  absl::Status ParseChunk(LineChunk& chunk, Sink& sink) const override {
    return ParseLines(chunk, document_, options_, sink);
  }

 private:
  const Document document_;
  const ParseOptions options_;
  const std::unique_ptr<Input> input_;
  LineSplitter splitter_;
};

absl::Status ExplainMissingFormat(const Document& document) {
  // That a file is missing, or is a directory, matters more than what it is called.
  if (document.open) RETURN_IF_ERROR(document.open().status());
  RETURN_IF_ERROR(FileTypeFromPath(document.name).status());
  return base::InvalidArgument("{}: the format is not set; give it with --format", document.name);
}

// Parsers put the base and the graph into terms without looking at them again.
absl::Status CheckDocumentSettings(const Document& document) {
  if (!document.format) return ExplainMissingFormat(document);
  if (!document.base_iri.empty()) {
    RETURN_IF_ERROR(base::At("bad base IRI", rdf::CheckTerm(Term::Iri(document.base_iri))));
  }
  if (document.graph.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(rdf::CheckGraphName(document.graph));
  return base::At("bad graph name", rdf::CheckTerm(document.graph));
}

class RdfHandlerSink final : public Sink {
 public:
  explicit RdfHandlerSink(const RdfHandler& handler) : handler_(handler) {}

  // The handler's error, which is to reach the caller as it is.
  const absl::Status& failure() const { return failure_; }

  absl::Status Add(const rdf::StatementView& statement) override {
    if (!handler_.on_statement) return absl::OkStatus();
    statement.CopyTo(statement_);
    return StopOnError(handler_.on_statement(statement_));
  }

  absl::Status AddPrefix(std::string_view name, std::string_view iri) override {
    return handler_.on_prefix ? StopOnError(handler_.on_prefix(name, iri)) : absl::OkStatus();
  }

  absl::Status AddGraph(rdf::TermView name) override {
    return handler_.on_graph ? StopOnError(handler_.on_graph(name.ToTerm())) : absl::OkStatus();
  }

 private:
  // A parser would take InvalidArgument for a refusal, which a lenient one passes over.
  absl::Status StopOnError(absl::Status status) {
    if (status.ok()) return status;
    failure_ = std::move(status);
    return base::Cancelled("the handler ended the reading");
  }

  const RdfHandler& handler_;
  Statement statement_;
  absl::Status failure_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Reader>> Reader::Open(const Document& document,
                                                     ParseOptions options) {
  RETURN_IF_ERROR(CheckDocumentSettings(document));
  ASSIGN_OR_RETURN(std::unique_ptr<Input> input, Input::Open(document, options.on_read));
  return std::make_unique<DocumentReader>(document, std::move(options), std::move(input));
}

}  // namespace tercet::formats

namespace tercet {

absl::Status ReadRdf(const Document& document, const RdfHandler& handler,
                     const ReadOptions& options) {
  ASSIGN_OR_RETURN(const std::unique_ptr<formats::Reader> reader,
                   formats::Reader::Open(document, {options.lenient, options.on_skipped}));
  formats::RdfHandlerSink sink(handler);
  const absl::Status status = reader->ReadAll(sink);
  return sink.failure().ok() ? status : sink.failure();
}

}  // namespace tercet
