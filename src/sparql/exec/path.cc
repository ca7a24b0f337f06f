#include "sparql/exec/path.h"

#include <algorithm>

#include "sparql/algebra/variables.h"
#include "sparql/exec/path_search.h"
#include "sparql/exec/path_shape.h"
#include "sparql/exec/path_starts.h"
#include "sparql/exec/row_block.h"

namespace tercet::sparql {
namespace {

// After so much work a batch goes out unfilled, so that LIMIT and ASK need not wait for it.
constexpr uint64_t kPathWorkPerBatch = uint64_t{1} << 15;
// After so many rows in a row with one object, a search from it is likely to serve more of them.
constexpr size_t kRowsToSearchFromObject = 16;

bool IsSameVariable(const Slot& a, const Slot& b) {
  return a.is_variable && b.is_variable && a.variable == b.variable;
}

// The path from one of its ends.
struct PathDirection {
  PathDirection(const PathSpec& spec, bool backwards, PathWorkspace& workspace)
      : from(backwards ? spec.object : spec.subject),
        to(backwards ? spec.subject : spec.object),
        starts(spec.path, backwards, workspace),
        search(spec, backwards, workspace) {}

  const Slot& from;
  const Slot& to;
  PathStarts starts;
  PathSearch search;
};

class PathJoinOperator final : public Operator {
 public:
  PathJoinOperator(OperatorPtr input, const PathSpec& spec, Context& context)
      : input_(std::move(input)),
        spec_(spec),
        context_(context),
        workspace_(context),
        forwards_(spec, /*backwards=*/false, workspace_),
        backwards_(spec, /*backwards=*/true, workspace_),
        output_(VariableSet(spec.output).items()) {
    if (IsOneStep(spec.path) && !IsSameVariable(spec.subject, spec.object) &&
        !IsSameVariable(spec.graph, spec.subject) && !IsSameVariable(spec.graph, spec.object)) {
      scanned_steps_ = FirstSteps(spec.path, /*backwards=*/false);
    }
  }

  absl::StatusOr<Batch*> Next() override {
    RETURN_IF_ERROR(context_.CheckLimits());
    size_ = 0;
    const uint64_t enough_work = workspace_.work() + kPathWorkPerBatch;
    while (size_ == 0 || (size_ < kBatchRows && workspace_.work() < enough_work)) {
      if (stage_ == Stage::kSearch) {
        RETURN_IF_ERROR(Search());
      } else if (stage_ == Stage::kStart) {
        RETURN_IF_ERROR(StartSearch());
      } else if (stage_ == Stage::kScan) {
        RETURN_IF_ERROR(Scan());
      } else if (next_row_ < input_rows_) {
        RETURN_IF_ERROR(StartRow());
      } else if (size_ > 0) {
        break;
      } else {
        ASSIGN_OR_RETURN(const bool has_input, ReadInput());
        if (!has_input) return nullptr;
      }
    }
    return output_.View(size_);
  }

 private:
  // What comes next for the current row.
  enum class Stage : uint8_t { kNextRow, kStart, kSearch, kScan };

  absl::StatusOr<bool> ReadInput() {
    RETURN_IF_ERROR(context_.CheckLimits());
    ASSIGN_OR_RETURN(const Batch* batch, input_->Next());
    if (batch == nullptr) return false;
    FindRowColumns(*batch, output_.variables(), input_columns_);
    const auto column_of = [&](const Slot& slot) {
      return slot.is_variable ? batch->Get(slot.variable) : nullptr;
    };
    subjects_ = column_of(spec_.subject);
    objects_ = column_of(spec_.object);
    graphs_ = column_of(spec_.graph);
    input_rows_ = batch->size;
    next_row_ = 0;
    return true;
  }

  absl::Status StartRow() {
    row_ = next_row_++;
    const TermId subject = subjects_ != nullptr ? subjects_[row_] : spec_.subject.id;
    const TermId object = objects_ != nullptr ? objects_[row_] : spec_.object.id;
    graph_ = graphs_ != nullptr ? graphs_[row_] : spec_.graph.id;
    if (graphs_ != nullptr && graph_->empty()) graph_.reset();
    if (subject.empty() && object.empty() && !scanned_steps_.empty()) {
      next_step_ = 0;
      stage_ = Stage::kScan;
      return absl::OkStatus();
    }

    const bool goes_backwards = ChoosesBackwards(subject, object);
    direction_ = goes_backwards ? &backwards_ : &forwards_;
    const TermId start = goes_backwards ? object : subject;
    goal_ = goes_backwards ? subject : object;
    const bool even_outside =
        direction_->search.matches_outside_graph() && (goal_.empty() || goal_ == start);
    // Any other match needs a statement in the graph, which shows that it exists.
    if (even_outside && graphs_ != nullptr && graph_) {
      ASSIGN_OR_RETURN(const bool exists, GraphExists(*graph_));
      if (!exists) return absl::OkStatus();
    }
    direction_->starts.Reset(graph_, start, even_outside);
    stage_ = Stage::kStart;
    return absl::OkStatus();
  }

  bool ChoosesBackwards(TermId subject, TermId object) {
    if (object != last_object_) {
      subjects_of_object_ = 0;
    } else if (subject != last_subject_) {
      ++subjects_of_object_;
    }
    last_subject_ = subject;
    last_object_ = object;
    if (object.empty()) return false;
    // Only the search of a repetition serves several goals.
    return subject.empty() ||
           (subjects_of_object_ >= kRowsToSearchFromObject && IsRepetition(spec_.path));
  }

  absl::StatusOr<bool> GraphExists(TermId graph) {
    if (graph != existing_graph_) {
      const source::Key key = {{graph}};
      std::vector<bool> found;
      RETURN_IF_ERROR(context_.keys().Contains(IndexOrder::kGraphs, {&key, 1}, found));
      if (!found[0]) return false;
      existing_graph_ = graph;
    }
    return true;
  }

  absl::Status StartSearch() {
    PathStarts& starts = direction_->starts;
    ASSIGN_OR_RETURN(const bool has_start, starts.Next());
    if (!has_start) {
      stage_ = Stage::kNextRow;
      return absl::OkStatus();
    }
    if (IsSameVariable(direction_->from, spec_.graph) && starts.start() != starts.graph()) {
      return absl::OkStatus();
    }
    TermId goal = goal_;
    if (IsSameVariable(direction_->to, direction_->from)) goal = starts.start();
    if (IsSameVariable(direction_->to, spec_.graph)) goal = starts.graph();
    stage_ = Stage::kSearch;
    return direction_->search.Start(starts.graph(), starts.start(), goal, starts.is_node());
  }

  absl::Status Search() {
    ASSIGN_OR_RETURN(
        const size_t count,
        direction_->search.Next({ends_.data(), spec_.first_only ? 1 : kBatchRows - size_}));
    if (count == 0) {
      stage_ = Stage::kStart;
      return absl::OkStatus();
    }
    for (size_t column = 0; column < input_columns_.size(); ++column) {
      const Slot slot = Slot::Of(output_.variables()[column]);
      TermId* out = output_.column(column) + size_;
      if (IsSameVariable(slot, direction_->to)) {
        std::copy_n(ends_.begin(), count, out);
      } else if (IsSameVariable(slot, direction_->from)) {
        std::fill_n(out, count, direction_->starts.start());
      } else if (IsSameVariable(slot, spec_.graph)) {
        std::fill_n(out, count, direction_->starts.graph());
      } else {
        std::fill_n(out, count, input_columns_[column][row_]);
      }
    }
    size_ += count;
    if (spec_.first_only) stage_ = Stage::kNextRow;
    return absl::OkStatus();
  }

  // With both ends free, the matches of a path of one step are its edges as the index has them.
  absl::Status Scan() {
    if (scan_.done()) {
      if (next_step_ == scanned_steps_.size()) {
        stage_ = Stage::kNextRow;
        return absl::OkStatus();
      }
      scan_.Start(scanned_steps_[next_step_++], graph_, {}, {});
    }
    ASSIGN_OR_RETURN(const PathEdges edges, scan_.Read(workspace_, kBatchRows - size_));
    for (size_t column = 0; column < input_columns_.size(); ++column) {
      const Slot slot = Slot::Of(output_.variables()[column]);
      TermId* out = output_.column(column) + size_;
      if (IsSameVariable(slot, spec_.subject)) {
        std::copy_n(edges.from, edges.size, out);
      } else if (IsSameVariable(slot, spec_.object)) {
        std::copy_n(edges.to, edges.size, out);
      } else if (IsSameVariable(slot, spec_.graph)) {
        std::copy_n(edges.graph, edges.size, out);
      } else {
        std::fill_n(out, edges.size, input_columns_[column][row_]);
      }
    }
    size_ += edges.size;
    return absl::OkStatus();
  }

  OperatorPtr input_;
  const PathSpec& spec_;
  Context& context_;
  PathWorkspace workspace_;
  PathDirection forwards_;
  PathDirection backwards_;
  std::vector<PathStep> scanned_steps_;  // None if the path cannot be scanned.
  BatchBuffer output_;
  size_t size_ = 0;
  std::array<TermId, kBatchRows> ends_;

  // The input's batch. A slot that is not a variable has a null column.
  std::vector<const TermId*> input_columns_;
  const TermId* subjects_ = nullptr;
  const TermId* objects_ = nullptr;
  const TermId* graphs_ = nullptr;
  size_t input_rows_ = 0;
  size_t next_row_ = 0;

  // The current row.
  size_t row_ = 0;
  Stage stage_ = Stage::kNextRow;
  std::optional<TermId> graph_;
  PathDirection* direction_ = nullptr;
  TermId goal_;
  size_t next_step_ = 0;
  PathEdgeScan scan_;

  // What earlier rows had.
  TermId last_subject_;
  TermId last_object_;
  size_t subjects_of_object_ = 0;
  TermId existing_graph_;
};

}  // namespace

OperatorPtr NewPathJoin(OperatorPtr input, const PathSpec& spec, Context& context) {
  return std::make_unique<PathJoinOperator>(std::move(input), spec, context);
}

}  // namespace tercet::sparql
