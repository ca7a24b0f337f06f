#include "reason/rule_syntax.h"

#include <algorithm>
#include <cassert>
#include <string>

#include "reason/rule_table.h"

namespace tercet::reason {
namespace {

constexpr std::array<std::pair<std::string_view, std::string_view>, 4> kNamespaces = {{
    {"rdf:", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"},
    {"rdfs:", "http://www.w3.org/2000/01/rdf-schema#"},
    {"owl:", "http://www.w3.org/2002/07/owl#"},
    {"xsd:", "http://www.w3.org/2001/XMLSchema#"},
}};
// In the sequence of TestKind, and of Word::Kind from kItem on.
constexpr std::array<std::string_view, 11> kTestNames = {
    "distinct", "other",     "node", "zero",    "one",    "ordinal",
    "datatype", "malformed", "in",   "outside", "unequal"};
constexpr std::array<std::string_view, 4> kSubscripts = {"[i]", "[i+1]", "[0]", "[n]"};

// Adds `name` if it is missing.
size_t PlaceOfName(std::string_view name, std::vector<std::string_view>& names) {
  const size_t place = std::ranges::find(names, name) - names.begin();
  if (place == names.size()) names.push_back(name);
  return place;
}

AtomKind KindOfAtom(std::string_view predicate, std::string_view object) {
  if (predicate.starts_with('?')) return AtomKind::kData;
  if (predicate == "a" && object.starts_with('?')) return AtomKind::kType;
  if (predicate == "owl:sameAs") return AtomKind::kEquality;
  return predicate == "list:cell" ? AtomKind::kCell : AtomKind::kSchema;
}

// The text is our own, and every test of inference reads all of it.
class TableReader {
 public:
  RuleForms Read(InferenceProfile profile) {
    RuleForms forms;
    for (const RuleText& text : RuleTable(profile)) {
      RuleForm& rule = forms.rules.emplace_back(RuleForm{.name = text.name});
      variables_.clear();
      ReadSide(text.premises, rule, rule.body);
      if (text.conclusions != "false") ReadSide(text.conclusions, rule, rule.heads);
    }
    for (const std::string_view name : constants_) {
      Term& term = forms.vocabulary.emplace_back();
      for (const auto& [prefix, iri] : kNamespaces) {
        if (name.starts_with(prefix))
          term = Term::Iri(std::string(iri) += name.substr(prefix.size()));
      }
      assert(!term.empty() || name == "list:cell");
    }
    if (!has_equality_) forms.vocabulary[RuleForms::kSameAs] = Term();
    return forms;
  }

 private:
  Word ReadWord(std::string_view text) {
    if (!text.starts_with('?')) {
      return {Word::Kind::kConstant, PlaceOfName(text == "a" ? "rdf:type" : text, constants_)};
    }
    Word word = {Word::Kind::kVariable, PlaceOfName(text.substr(0, text.find('[')), variables_)};
    for (size_t i = 0; i < kSubscripts.size(); ++i) {
      if (!text.ends_with(kSubscripts[i])) continue;
      word.kind = static_cast<Word::Kind>(static_cast<size_t>(Word::Kind::kItem) + i);
    }
    return word;
  }

  void ReadClause(std::span<const std::string_view> words, RuleForm& rule,
                  std::vector<RuleForm::Atom>& atoms) {
    if (const auto* test = std::ranges::find(kTestNames, words[0]); test != kTestNames.end()) {
      rule.tests.push_back({static_cast<TestKind>(test - kTestNames.begin()),
                            {ReadWord(words[1]), ReadWord(words.back())}});
    } else if (words[0] == "items") {
      rule.items = ReadWord(words[2]);
    } else if (words[0] == "any") {
      rule.any = true;
    } else {
      assert(words.size() == 3);
      has_equality_ = has_equality_ || words[1] == "owl:sameAs";
      atoms.push_back({{ReadWord(words[0]), ReadWord(words[1]), ReadWord(words[2])},
                       KindOfAtom(words[1], words[2])});
    }
  }

  void ReadSide(std::string_view text, RuleForm& rule, std::vector<RuleForm::Atom>& atoms) {
    std::vector<std::string_view> words;
    while (!text.empty()) {
      const std::string_view word = text.substr(0, text.find(' '));
      text.remove_prefix(std::min(text.size(), word.size() + 1));
      // Its place is the number of words that the next clause keeps.
      if (const size_t mark = std::string_view(".;,").find(word); word.size() == 1 && mark < 3) {
        ReadClause(words, rule, atoms);
        words.resize(mark);
      } else if (!word.empty()) {
        words.push_back(word);
      }
    }
    if (!words.empty()) ReadClause(words, rule, atoms);
  }

  // It starts with RuleForms::Known.
  std::vector<std::string_view> constants_ = {"owl:sameAs", "rdf:first", "rdf:rest", "rdf:nil",
                                              "list:cell"};
  std::vector<std::string_view> variables_;
  bool has_equality_ = false;
};

}  // namespace

const RuleForms& FormsOf(InferenceProfile profile) {
  static const std::array<RuleForms, 3> kForms = {RuleForms(),
                                                  TableReader().Read(InferenceProfile::kRdfs),
                                                  TableReader().Read(InferenceProfile::kOwl2Rl)};
  return kForms[static_cast<size_t>(profile)];
}

}  // namespace tercet::reason
