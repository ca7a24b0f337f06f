#include "formats/turtle_writer.h"

#include <memory>
#include <utility>
#include <vector>

#include "base/status.h"
#include "formats/blank_nesting.h"
#include "formats/turtle_speller.h"
#include "rdf/term_text.h"
#include "rdf/vocabulary.h"

namespace tercet::formats {
namespace {

class TurtleWriter final : public Writer {
 public:
  TurtleWriter(Format format, Output output, BlankLookup* blanks)
      : format_(format), output_(std::move(output)) {
    if (blanks != nullptr) nesting_ = std::make_unique<BlankNesting>(*blanks);
  }

  absl::Status Add(const rdf::StatementView& statement) override {
    if (!statement.graph.empty() && format_ != Format::kTriG) {
      return RefuseNamedGraph(format_, statement.graph);
    }
    if (nesting_ && statement.subject != rdf::TermView(root_)) {
      if (statement.subject == rdf::TermView(passed_over_)) return absl::OkStatus();
      ASSIGN_OR_RETURN(const bool nested, nesting_->IsNestedSubject(statement.subject));
      statement.subject.CopyTo(nested ? passed_over_ : root_);
      if (nested) return absl::OkStatus();
    }
    EnterGraph(statement.graph);
    RETURN_IF_ERROR(WriteTriple(statement.subject, statement.predicate, statement.object));
    return WriteTooDeep();
  }

  absl::Status AddPrefix(std::string_view name, std::string_view iri) override {
    if (speller_.HasPrefix(name, iri)) return absl::OkStatus();
    EnterGraph({});
    EndSubject();
    Begin(Part::kPrefix);
    text().append("@prefix ").append(name).append(": ");
    rdf::AppendIriRef(iri, text());
    text() += " .\n";
    speller_.SetPrefix(name, iri);
    return output_.FlushIfFull();
  }

  absl::Status AddGraph(rdf::TermView name) override {
    if (format_ == Format::kTriG) EnterGraph(name);
    return output_.FlushIfFull();
  }

  absl::Status Finish() override {
    EnterGraph({});
    EndSubject();
    return output_.Finish();
  }

 private:
  enum class Part : uint8_t { kNothing, kPrefix, kBlock };
  enum class Shape : uint8_t { kTerm, kBrackets, kList };

  // A predicate and object list that is being written.
  struct PropertyList {
    int indent = 0;  // Of its predicates, in steps.
    int depth = 0;   // The brackets and parentheses around it.
    Term predicate = {};
    bool after_bracket = false;
  };

  static constexpr size_t kIndentWidth = 4;
  static constexpr size_t kListItemsPerLine = 4;

  std::string& text() { return output_.text(); }
  int margin() const { return graph_.empty() ? 0 : 1; }
  void Indent(int steps) { text().append(kIndentWidth * steps, ' '); }
  void NewLine(int steps) {
    text() += '\n';
    Indent(steps);
  }

  // Sets a part off from the one before with an empty line.
  void Begin(Part part) {
    if (last_part_ == Part::kBlock || (last_part_ == Part::kPrefix && part == Part::kBlock)) {
      text() += '\n';
    }
    last_part_ = part;
  }

  void EnterGraph(rdf::TermView graph) {
    if (graph == rdf::TermView(graph_)) return;
    EndSubject();
    if (!graph_.empty()) {
      text() += "}\n";
      last_part_ = Part::kBlock;
    }
    graph.CopyTo(graph_);
    if (graph.empty()) return;
    Begin(Part::kBlock);
    speller_.Append(graph, text());
    text() += " {\n";
    last_part_ = Part::kNothing;
  }

  void EndSubject() {
    if (subject_.empty()) return;
    text() += " .\n";
    rdf::TermView().CopyTo(subject_);
  }

  absl::Status WriteTriple(rdf::TermView subject, rdf::TermView predicate, rdf::TermView object) {
    if (subject != rdf::TermView(subject_)) {
      EndSubject();
      Begin(Part::kBlock);
      Indent(margin());
      speller_.Append(subject, text());
      subject.CopyTo(subject_);
      properties_.indent = margin() + 1;
      rdf::TermView().CopyTo(properties_.predicate);
    }
    return WriteProperty(properties_, predicate, object);
  }

  // Writes the nodes that were too deep to nest, each as a subject of its own.
  absl::Status WriteTooDeep() {
    while (!too_deep_.empty()) {
      const Term node = std::move(too_deep_.back());
      too_deep_.pop_back();
      RETURN_IF_ERROR(
          nesting_->lookup().ForEachProperty(node, [&](const Term& predicate, const Term& object) {
            return WriteTriple(node, predicate, object);
          }));
    }
    return absl::OkStatus();
  }

  absl::Status WriteProperty(PropertyList& list, rdf::TermView predicate, rdf::TermView object) {
    // A chain that is not a list at its first cell is not searched again from each later one.
    const bool may_be_list =
        predicate.value() != rdf::kRdfRest || (list.depth == 0 && subject_ == root_);
    ASSIGN_OR_RETURN(const Shape shape, ChooseShape(object, list.depth, may_be_list));
    int indent = list.indent;
    if (predicate != rdf::TermView(list.predicate)) {
      WritePredicate(list, predicate);
    } else if (list.after_bracket && shape == Shape::kBrackets) {
      text() += ", ";
    } else {
      text() += ',';
      NewLine(++indent);
    }
    list.after_bracket = shape == Shape::kBrackets && indent == list.indent;
    return WriteObject(object, shape, indent, list.depth);
  }

  void WritePredicate(PropertyList& list, rdf::TermView predicate) {
    if (list.predicate.empty() && list.depth == 0) {
      text() += ' ';
    } else {
      if (!list.predicate.empty()) text() += " ;";
      NewLine(list.indent);
    }
    if (predicate.value() == rdf::kRdfType) {
      text() += 'a';
    } else {
      speller_.Append(predicate, text());
    }
    text() += ' ';
    predicate.CopyTo(list.predicate);
  }

  // The shape of `object`. One that is too deep to nest is queued for WriteTooDeep.
  absl::StatusOr<Shape> ChooseShape(rdf::TermView object, int depth, bool may_be_list) {
    if (!nesting_) return Shape::kTerm;
    ASSIGN_OR_RETURN(const bool nested, nesting_->IsNestedObject(object, root_));
    if (!nested) return Shape::kTerm;
    if (depth == kMaxWrittenNesting) {
      too_deep_.push_back(object.ToTerm());
      return Shape::kTerm;
    }
    if (!may_be_list) return Shape::kBrackets;
    ASSIGN_OR_RETURN(const bool is_list, nesting_->IsList(object.ToTerm(), root_));
    return is_list ? Shape::kList : Shape::kBrackets;
  }

  // `indent` is that of the line on which the object starts.
  absl::Status WriteObject(rdf::TermView object, Shape shape, int indent, int depth) {
    if (shape == Shape::kBrackets) {
      RETURN_IF_ERROR(WriteBrackets(object.ToTerm(), indent, depth + 1));
    } else if (shape == Shape::kList) {
      RETURN_IF_ERROR(WriteList(object.ToTerm(), indent, depth + 1));
    } else if (object.is_iri() && object.value() == rdf::kRdfNil) {
      text() += "()";
    } else {
      speller_.Append(object, text());
    }
    return output_.FlushIfFull();
  }

  absl::Status WriteBrackets(const Term& node, int indent, int depth) {
    PropertyList list = {.indent = indent + 1, .depth = depth};
    text() += '[';
    RETURN_IF_ERROR(
        nesting_->lookup().ForEachProperty(node, [&](const Term& predicate, const Term& object) {
          return WriteProperty(list, predicate, object);
        }));
    if (!list.predicate.empty()) NewLine(indent);
    text() += ']';
    return absl::OkStatus();
  }

  absl::Status WriteList(Term node, int indent, int depth) {
    text() += '(';
    int line_indent = indent;
    for (size_t items = 0; node.is_blank(); ++items) {
      ASSIGN_OR_RETURN(auto cell, nesting_->ReadCell(node, root_));
      if (!cell) return base::Internal("the list at {} changed", rdf::Describe(node));
      if (items > 0 && items % kListItemsPerLine == 0) {
        line_indent = indent + 1;
        NewLine(line_indent);
      } else {
        text() += ' ';
      }
      ASSIGN_OR_RETURN(const Shape shape, ChooseShape(cell->first, depth, /*may_be_list=*/true));
      RETURN_IF_ERROR(WriteObject(cell->first, shape, line_indent, depth));
      node = std::move(cell->rest);
    }
    text() += " )";
    return absl::OkStatus();
  }

  Format format_;
  Output output_;
  TurtleSpeller speller_;
  Part last_part_ = Part::kNothing;
  // What is open in the text; each is empty if nothing is.
  Term graph_;
  Term subject_;
  PropertyList properties_;

  std::unique_ptr<BlankNesting> nesting_;  // Null without a lookup.
  // The latest subjects given to Add that were, and were not, written at the top level.
  Term root_;
  Term passed_over_;
  std::vector<Term> too_deep_;
};

}  // namespace

std::unique_ptr<Writer> NewTurtleWriter(Format format, Output output, BlankLookup* blanks) {
  return std::make_unique<TurtleWriter>(format, std::move(output), blanks);
}

}  // namespace tercet::formats
