// Turtle and TriG.
#include "fuzz/syntax.h"
#include "fuzz/target.h"

namespace tercet::fuzz::turtle {
namespace {

void Run(std::string_view input) {
  if (input.find('{') != std::string_view::npos && ChoiceFor(input) % 5 != 0) {
    ExamineSyntax(input, Format::kTriG);
    return;
  }
  const Reading turtle = ExamineSyntax(input, Format::kTurtle);
  // All Turtle is TriG.
  if (turtle.status.ok()) RequireSame(Parse(input, Format::kTriG, input.size() + 1), turtle);
}

}  // namespace

const Target kTarget = {"turtle", Run};

}  // namespace tercet::fuzz::turtle
