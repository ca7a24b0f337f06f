#include "formats/line_writer.h"

#include <utility>

#include "rdf/term_text.h"

namespace tercet::formats {
namespace {

class LineWriter final : public Writer {
 public:
  LineWriter(Format format, Output output) : format_(format), output_(std::move(output)) {}

  absl::Status Add(const rdf::StatementView& statement) override {
    if (!statement.graph.empty() && format_ != Format::kNQuads) {
      return RefuseNamedGraph(format_, statement.graph);
    }
    rdf::AppendStatement(statement, output_.text());
    output_.text() += '\n';
    return output_.FlushIfFull();
  }

  absl::Status Finish() override { return output_.Finish(); }

 private:
  Format format_;
  Output output_;
};

}  // namespace

std::unique_ptr<Writer> NewLineWriter(Format format, Output output) {
  return std::make_unique<LineWriter>(format, std::move(output));
}

}  // namespace tercet::formats
