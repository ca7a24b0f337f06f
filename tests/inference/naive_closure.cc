#include "inference/naive_closure.h"

#include <map>
#include <sstream>

namespace tercet::test {
namespace {

// Numbers from 0 up are terms, and those below are variables.
using Ids = std::array<int, 3>;

// Each is premises, ">" and conclusions, three words to a triple.
constexpr const char* kRdfsText[] = {
    "?s ?p ?o > ?p a rdf:Property ?s a rdfs:Resource ?o a rdfs:Resource",
    "?p rdfs:domain ?c ?s ?p ?o > ?s a ?c",
    "?p rdfs:range ?c ?s ?p ?o > ?o a ?c",
    "?p rdfs:subPropertyOf ?q ?q rdfs:subPropertyOf ?r > ?p rdfs:subPropertyOf ?r",
    "?p a rdf:Property > ?p rdfs:subPropertyOf ?p",
    "?p rdfs:subPropertyOf ?q ?s ?p ?o > ?s ?q ?o",
    "?c a rdfs:Class > ?c rdfs:subClassOf rdfs:Resource ?c rdfs:subClassOf ?c",
    "?c rdfs:subClassOf ?d ?x a ?c > ?x a ?d",
    "?c rdfs:subClassOf ?d ?d rdfs:subClassOf ?e > ?c rdfs:subClassOf ?e",
    "?p a rdfs:ContainerMembershipProperty > ?p rdfs:subPropertyOf rdfs:member",
    "?d a rdfs:Datatype > ?d rdfs:subClassOf rdfs:Literal",
};

constexpr const char* kOwlText[] = {
    "?s ?p ?o > ?s owl:sameAs ?s ?p owl:sameAs ?p ?o owl:sameAs ?o",
    "?x owl:sameAs ?y > ?y owl:sameAs ?x",
    "?x owl:sameAs ?y ?y owl:sameAs ?z > ?x owl:sameAs ?z",
    "?s ?p ?o ?s owl:sameAs ?t > ?t ?p ?o",
    "?s ?p ?o ?p owl:sameAs ?t > ?s ?t ?o",
    "?s ?p ?o ?o owl:sameAs ?t > ?s ?p ?t",
    "?p rdfs:domain ?c ?x ?p ?y > ?x a ?c",
    "?p rdfs:range ?c ?x ?p ?y > ?y a ?c",
    "?p a owl:FunctionalProperty ?x ?p ?y ?x ?p ?z > ?y owl:sameAs ?z",
    "?p a owl:InverseFunctionalProperty ?x ?p ?y ?z ?p ?y > ?x owl:sameAs ?z",
    "?p a owl:SymmetricProperty ?x ?p ?y > ?y ?p ?x",
    "?p a owl:TransitiveProperty ?x ?p ?y ?y ?p ?z > ?x ?p ?z",
    "?p rdfs:subPropertyOf ?q ?x ?p ?y > ?x ?q ?y",
    "?p owl:inverseOf ?q ?x ?p ?y > ?y ?q ?x",
    "?p owl:inverseOf ?q ?x ?q ?y > ?y ?p ?x",
    "?r owl:someValuesFrom ?y ?r owl:onProperty ?p ?u ?p ?v ?v a ?y > ?u a ?r",
    "?r owl:someValuesFrom owl:Thing ?r owl:onProperty ?p ?u ?p ?v > ?u a ?r",
    "?r owl:allValuesFrom ?y ?r owl:onProperty ?p ?u a ?r ?u ?p ?v > ?v a ?y",
    "?r owl:hasValue ?y ?r owl:onProperty ?p ?u a ?r > ?u ?p ?y",
    "?r owl:hasValue ?y ?r owl:onProperty ?p ?u ?p ?y > ?u a ?r",
    "?r owl:maxCardinality 1 ?r owl:onProperty ?p ?u a ?r ?u ?p ?y ?u ?p ?z > ?y owl:sameAs ?z",
    ("?r owl:maxQualifiedCardinality 1 ?r owl:onProperty ?p ?r owl:onClass ?c ?u a ?r ?u ?p ?y "
     "?y a ?c ?u ?p ?z ?z a ?c > ?y owl:sameAs ?z"),
    ("?r owl:maxQualifiedCardinality 1 ?r owl:onProperty ?p ?r owl:onClass owl:Thing ?u a ?r "
     "?u ?p ?y ?u ?p ?z > ?y owl:sameAs ?z"),
    "?c rdfs:subClassOf ?d ?x a ?c > ?x a ?d",
    ("?c a owl:Class > ?c rdfs:subClassOf ?c ?c owl:equivalentClass ?c "
     "?c rdfs:subClassOf owl:Thing owl:Nothing rdfs:subClassOf ?c"),
    "?c rdfs:subClassOf ?d ?d rdfs:subClassOf ?e > ?c rdfs:subClassOf ?e",
    "?c owl:equivalentClass ?d > ?c rdfs:subClassOf ?d ?d rdfs:subClassOf ?c",
    "?c rdfs:subClassOf ?d ?d rdfs:subClassOf ?c > ?c owl:equivalentClass ?d",
    "?p a owl:ObjectProperty > ?p rdfs:subPropertyOf ?p ?p owl:equivalentProperty ?p",
    "?p a owl:DatatypeProperty > ?p rdfs:subPropertyOf ?p ?p owl:equivalentProperty ?p",
    "?p rdfs:subPropertyOf ?q ?q rdfs:subPropertyOf ?r > ?p rdfs:subPropertyOf ?r",
    "?p owl:equivalentProperty ?q > ?p rdfs:subPropertyOf ?q ?q rdfs:subPropertyOf ?p",
    "?p rdfs:subPropertyOf ?q ?q rdfs:subPropertyOf ?p > ?p owl:equivalentProperty ?q",
    "?p rdfs:domain ?c ?c rdfs:subClassOf ?d > ?p rdfs:domain ?d",
    "?q rdfs:domain ?c ?p rdfs:subPropertyOf ?q > ?p rdfs:domain ?c",
    "?p rdfs:range ?c ?c rdfs:subClassOf ?d > ?p rdfs:range ?d",
    "?q rdfs:range ?c ?p rdfs:subPropertyOf ?q > ?p rdfs:range ?c",
    ("?c owl:hasValue ?i ?c owl:onProperty ?p ?d owl:hasValue ?i ?d owl:onProperty ?q "
     "?p rdfs:subPropertyOf ?q > ?c rdfs:subClassOf ?d"),
    ("?c owl:someValuesFrom ?y ?c owl:onProperty ?p ?d owl:someValuesFrom ?z ?d owl:onProperty ?p "
     "?y rdfs:subClassOf ?z > ?c rdfs:subClassOf ?d"),
    ("?c owl:someValuesFrom ?y ?c owl:onProperty ?p ?d owl:someValuesFrom ?y ?d owl:onProperty ?q "
     "?p rdfs:subPropertyOf ?q > ?c rdfs:subClassOf ?d"),
    ("?c owl:allValuesFrom ?y ?c owl:onProperty ?p ?d owl:allValuesFrom ?z ?d owl:onProperty ?p "
     "?y rdfs:subClassOf ?z > ?c rdfs:subClassOf ?d"),
    ("?c owl:allValuesFrom ?y ?c owl:onProperty ?p ?d owl:allValuesFrom ?y ?d owl:onProperty ?q "
     "?p rdfs:subPropertyOf ?q > ?d rdfs:subClassOf ?c"),
};

// Those for lists of `length` items.
std::vector<std::string> ListRules(int length) {
  const auto each = [length](std::string_view form) {
    std::string text;
    for (int i = 1; i <= length; ++i) text += fmt::format(fmt::runtime(form), i, i + 1) + ' ';
    return text;
  };
  std::string list = each("?l{0} rdf:first ?e{0} ?l{0} rdf:rest ?l{1}");
  list.replace(list.rfind('?'), std::string::npos, "rdf:nil ");
  return {
      "?p owl:propertyChainAxiom ?l1 " + list + each("?u{0} ?e{0} ?u{1}") +
          fmt::format("> ?u1 ?p ?u{}", length + 1),
      "?c owl:hasKey ?l1 " + list + "?x a ?c ?y a ?c " + each("?x ?e{0} ?z{0} ?y ?e{0} ?z{0}") +
          "> ?x owl:sameAs ?y",
      "?c owl:intersectionOf ?l1 " + list + each("?y a ?e{0}") + "> ?y a ?c",
      "?c owl:intersectionOf ?l1 " + list + "> " + each("?c rdfs:subClassOf ?e{0}"),
      "?c owl:unionOf ?l1 " + list + "> " + each("?e{0} rdfs:subClassOf ?c"),
      "?c owl:oneOf ?l1 " + list + "> " + each("?e{0} a ?c"),
  };
}

class NaiveReasoner {
 public:
  void AddRule(const std::string& text) {
    Rule& rule = rules_.emplace_back();
    std::map<std::string, int> variables;
    std::istringstream words(text);
    std::vector<Ids>* side = &rule.premises;
    size_t count = 0;
    for (std::string word; words >> word;) {
      if (word == ">") {
        side = &rule.conclusions;
        continue;
      }
      if (count % 3 == 0) side->emplace_back();
      side->back()[count++ % 3] =
          word[0] == '?' ? variables.try_emplace(word, -1 - std::ssize(variables)).first->second
                         : IdOf(Word(word));
    }
  }

  StatementSet Close(const StatementSet& graph) {
    for (const Statement& s : graph)
      found_.insert({IdOf(s.subject), IdOf(s.predicate), IdOf(s.object)});
    for (size_t size = 0; std::exchange(size, found_.size()) != found_.size();) {
      index_.assign((terms_.size() + 1) * (terms_.size() + 1), {});
      for (const Ids& triple : found_) {
        for (const int subject : {triple[0], -1}) {
          for (const int predicate : {triple[1], -1})
            Candidates(subject, predicate).push_back(triple);
        }
      }
      for (const Rule& rule : rules_) {
        Values values;
        values.fill(-1);
        Match(rule, 0, values);
      }
    }
    StatementSet closure;
    for (const auto& [s, p, o] : found_) {
      if (!terms_[s].is_literal() && terms_[p].is_iri())
        closure.insert({terms_[s], terms_[p], terms_[o]});
    }
    return closure;
  }

 private:
  struct Rule {
    std::vector<Ids> premises;
    std::vector<Ids> conclusions;
  };
  using Values = std::array<int, 16>;

  int IdOf(const Term& term) {
    const auto [entry, is_new] = ids_.try_emplace(term, terms_.size());
    if (is_new) terms_.push_back(term);
    return entry->second;
  }

  std::vector<Ids>& Candidates(int subject, int predicate) {
    return index_[((subject + 1) * (terms_.size() + 1)) + predicate + 1];
  }

  static Ids Bind(Ids triple, const Values& values) {
    for (int& id : triple) id = id < 0 ? values[-1 - id] : id;
    return triple;
  }

  void Match(const Rule& rule, size_t at, const Values& values) {
    if (at == rule.premises.size()) {
      for (const Ids& conclusion : rule.conclusions) found_.insert(Bind(conclusion, values));
      return;
    }
    const Ids& premise = rule.premises[at];
    const Ids bound = Bind(premise, values);
    for (const Ids& triple : Candidates(bound[0], bound[1])) {
      Values more = values;
      for (size_t i = 0; i < 3; ++i) {
        if (premise[i] < 0 && more[-1 - premise[i]] < 0) more[-1 - premise[i]] = triple[i];
      }
      if (Bind(premise, more) == triple) Match(rule, at + 1, more);
    }
  }

  std::map<Term, int> ids_;
  std::vector<Term> terms_;
  std::vector<Rule> rules_;
  std::set<Ids> found_;
  std::vector<std::vector<Ids>> index_;
};

}  // namespace

Term Word(const std::string& word) {
  static const std::map<std::string, std::string> kPrefixes = {
      {"", "http://e/"},
      {"rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"},
      {"rdfs", "http://www.w3.org/2000/01/rdf-schema#"},
      {"owl", "http://www.w3.org/2002/07/owl#"},
      {"xsd", "http://www.w3.org/2001/XMLSchema#"}};
  if (word == "a") return Word("rdf:type");
  if (word.starts_with("_:")) return Term::Blank(word.substr(2));
  const size_t colon = word.find(':');
  if (colon == std::string::npos) return Term::Integer(std::stoi(word));
  return Term::Iri(kPrefixes.at(word.substr(0, colon)) + word.substr(colon + 1));
}

StatementSet NaiveClosure(const StatementSet& graph, InferenceProfile profile) {
  NaiveReasoner reasoner;
  if (profile == InferenceProfile::kRdfs) {
    for (const char* rule : kRdfsText) reasoner.AddRule(rule);
    return reasoner.Close(graph);
  }
  for (const char* rule : kOwlText) reasoner.AddRule(rule);
  for (int length = 1; length <= 3; ++length) {
    for (const std::string& rule : ListRules(length)) reasoner.AddRule(rule);
  }
  return reasoner.Close(graph);
}

}  // namespace tercet::test
