// The names are those of RDF 1.1 Semantics, section 9.2, and of OWL 2 Profiles, section 4.3. Where
// the order of joins is in doubt, the triple that is written first goes first.
#include "reason/rule_table.h"

#include <array>

namespace tercet::reason {
namespace {

// clang-format off
constexpr auto kRdfsRules = std::to_array<RuleText>({
  {"rdfD2",  "?s ?p ?o",                                   "?p a rdf:Property"},
  {"rdfs1",  "",                                           "xsd:string a rdfs:Datatype . rdf:langString a rdfs:Datatype"},
  {"rdfs2",  "?p rdfs:domain ?c . ?s ?p ?o",               "?s a ?c"},
  {"rdfs3",  "?p rdfs:range ?c . ?s ?p ?o",                "?o a ?c"},
  {"rdfs4a", "?s ?p ?o . node ?s",                         "?s a rdfs:Resource"},
  {"rdfs4b", "?s ?p ?o . node ?o",                         "?o a rdfs:Resource"},
  {"rdfs5",  "?p rdfs:subPropertyOf ?q . ?q rdfs:subPropertyOf ?r . distinct ?p ?q . distinct ?q ?r",
                                                           "?p rdfs:subPropertyOf ?r"},
  {"rdfs6",  "?p a rdf:Property",                          "?p rdfs:subPropertyOf ?p"},
  {"rdfs7",  "?p rdfs:subPropertyOf ?q . ?s ?p ?o . distinct ?p ?q",
                                                           "?s ?q ?o"},
  {"rdfs8",  "?c a rdfs:Class",                            "?c rdfs:subClassOf rdfs:Resource"},
  {"rdfs9",  "?c rdfs:subClassOf ?d . ?x a ?c . distinct ?c ?d",
                                                           "?x a ?d"},
  {"rdfs10", "?c a rdfs:Class",                            "?c rdfs:subClassOf ?c"},
  {"rdfs11", "?c rdfs:subClassOf ?d . ?d rdfs:subClassOf ?e . distinct ?c ?d . distinct ?d ?e",
                                                           "?c rdfs:subClassOf ?e"},
  {"rdfs12", "?p a rdfs:ContainerMembershipProperty",      "?p rdfs:subPropertyOf rdfs:member"},
  {"rdfs13", "?d a rdfs:Datatype",                         "?d rdfs:subClassOf rdfs:Literal"},
  {"rdfs-clash", "?v a ?d . outside ?v ?d",                "false"},
  {"rdfs-clash", "?s ?p ?v . malformed ?v",                "false"},

  {"rdfs-axiom", "?p a rdf:Property . ordinal ?p",
   "?p a rdfs:ContainerMembershipProperty ; rdfs:domain rdfs:Resource ; rdfs:range rdfs:Resource"},
  {"rdfs-axiom", "",
   "rdf:type           rdfs:domain rdfs:Resource ; rdfs:range rdfs:Class . "
   "rdfs:domain        rdfs:domain rdf:Property  ; rdfs:range rdfs:Class . "
   "rdfs:range         rdfs:domain rdf:Property  ; rdfs:range rdfs:Class . "
   "rdfs:subPropertyOf rdfs:domain rdf:Property  ; rdfs:range rdf:Property . "
   "rdfs:subClassOf    rdfs:domain rdfs:Class    ; rdfs:range rdfs:Class . "
   "rdf:subject        rdfs:domain rdf:Statement ; rdfs:range rdfs:Resource . "
   "rdf:predicate      rdfs:domain rdf:Statement ; rdfs:range rdfs:Resource . "
   "rdf:object         rdfs:domain rdf:Statement ; rdfs:range rdfs:Resource . "
   "rdfs:member        rdfs:domain rdfs:Resource ; rdfs:range rdfs:Resource . "
   "rdf:first          rdfs:domain rdf:List      ; rdfs:range rdfs:Resource . "
   "rdf:rest           rdfs:domain rdf:List      ; rdfs:range rdf:List . "
   "rdfs:seeAlso       rdfs:domain rdfs:Resource ; rdfs:range rdfs:Resource . "
   "rdfs:isDefinedBy   rdfs:domain rdfs:Resource ; rdfs:range rdfs:Resource . "
   "rdfs:comment       rdfs:domain rdfs:Resource ; rdfs:range rdfs:Literal . "
   "rdfs:label         rdfs:domain rdfs:Resource ; rdfs:range rdfs:Literal . "
   "rdf:value          rdfs:domain rdfs:Resource ; rdfs:range rdfs:Resource . "
   "rdf:Alt rdfs:subClassOf rdfs:Container . rdf:Bag rdfs:subClassOf rdfs:Container . "
   "rdf:Seq rdfs:subClassOf rdfs:Container . rdfs:Datatype rdfs:subClassOf rdfs:Class . "
   "rdfs:ContainerMembershipProperty rdfs:subClassOf rdf:Property . "
   "rdfs:isDefinedBy rdfs:subPropertyOf rdfs:seeAlso . rdf:nil a rdf:List . rdf:_1 a rdf:Property"},
});

constexpr auto kOwlRules = std::to_array<RuleText>({
  // Equality.
  {"eq-ref",   "?s ?p ?o . node ?s",                                 "?s owl:sameAs ?s"},
  {"eq-ref",   "?s ?p ?o . node ?p",                                 "?p owl:sameAs ?p"},
  {"eq-ref",   "?s ?p ?o . node ?o",                                 "?o owl:sameAs ?o"},
  {"eq-sym",   "?x owl:sameAs ?y . distinct ?x ?y",                  "?y owl:sameAs ?x"},
  {"eq-trans", "?x owl:sameAs ?y . ?y owl:sameAs ?z . distinct ?x ?y . distinct ?y ?z",
                                                                     "?x owl:sameAs ?z"},
  {"eq-rep-s", "?s owl:sameAs ?t . ?s ?p ?o . distinct ?s ?t",       "?t ?p ?o"},
  {"eq-rep-p", "?p owl:sameAs ?t . ?s ?p ?o . distinct ?p ?t",       "?s ?t ?o"},
  {"eq-rep-o", "?o owl:sameAs ?t . ?s ?p ?o . distinct ?o ?t",       "?s ?p ?t"},
  {"eq-diff1", "?x owl:differentFrom ?y . ?x owl:sameAs ?y",         "false"},
  {"eq-diff2", "?a a owl:AllDifferent ; owl:members ?l . ?l list:cell rdf:nil , ?i , ?j . "
               "?i rdf:first ?x . ?x owl:sameAs ?y . ?j rdf:first ?y . distinct ?i ?j",
                                                                     "false"},
  {"eq-diff3", "?a a owl:AllDifferent ; owl:distinctMembers ?l . ?l list:cell rdf:nil , ?i , ?j . "
               "?i rdf:first ?x . ?x owl:sameAs ?y . ?j rdf:first ?y . distinct ?i ?j",
                                                                     "false"},

  // Properties.
  {"prp-ap", "",
   "rdfs:label a owl:AnnotationProperty . rdfs:comment a owl:AnnotationProperty . "
   "rdfs:seeAlso a owl:AnnotationProperty . rdfs:isDefinedBy a owl:AnnotationProperty . "
   "owl:deprecated a owl:AnnotationProperty . owl:versionInfo a owl:AnnotationProperty . "
   "owl:priorVersion a owl:AnnotationProperty . owl:incompatibleWith a owl:AnnotationProperty . "
   "owl:backwardCompatibleWith a owl:AnnotationProperty"},
  {"prp-dom",  "?p rdfs:domain ?c . ?x ?p ?y",                       "?x a ?c"},
  {"prp-rng",  "?p rdfs:range ?c . ?x ?p ?y",                        "?y a ?c"},
  {"prp-fp",   "?p a owl:FunctionalProperty . ?x ?p ?y , ?z . other ?y ?z . any",
                                                                     "?y owl:sameAs ?z"},
  {"prp-ifp",  "?p a owl:InverseFunctionalProperty . ?x ?p ?v . ?y ?p ?v . other ?x ?y . any",
                                                                     "?x owl:sameAs ?y"},
  {"prp-irp",  "?p a owl:IrreflexiveProperty . ?x ?p ?x",            "false"},
  {"prp-symp", "?p a owl:SymmetricProperty . ?x ?p ?y",              "?y ?p ?x"},
  {"prp-asyp", "?p a owl:AsymmetricProperty . ?x ?p ?y . ?y ?p ?x",  "false"},
  {"prp-trp",  "?p a owl:TransitiveProperty . ?x ?p ?y . ?y ?p ?z",  "?x ?p ?z"},
  {"prp-spo1", "?p rdfs:subPropertyOf ?q . ?x ?p ?y . distinct ?p ?q",
                                                                     "?x ?q ?y"},
  {"prp-spo2", "?p owl:propertyChainAxiom ?l . items ?l ?q[i] . ?u[i] ?q[i] ?u[i+1]",
                                                                     "?u[0] ?p ?u[n]"},
  {"prp-eqp1", "?p owl:equivalentProperty ?q . ?x ?p ?y . distinct ?p ?q",
                                                                     "?x ?q ?y"},
  {"prp-eqp2", "?p owl:equivalentProperty ?q . ?x ?q ?y . distinct ?p ?q",
                                                                     "?x ?p ?y"},
  {"prp-pdw",  "?p owl:propertyDisjointWith ?q . ?x ?p ?y ; ?q ?y",  "false"},
  {"prp-adp",  "?a a owl:AllDisjointProperties ; owl:members ?l . ?l list:cell rdf:nil , ?i , ?j . "
               "?i rdf:first ?p . ?x ?p ?y ; ?q ?y . ?j rdf:first ?q . distinct ?i ?j",
                                                                     "false"},
  {"prp-inv1", "?p owl:inverseOf ?q . ?x ?p ?y",                     "?y ?q ?x"},
  {"prp-inv2", "?p owl:inverseOf ?q . ?x ?q ?y",                     "?y ?p ?x"},
  {"prp-key",  "?c owl:hasKey ?l . items ?l ?p[i] . ?x a ?c ; ?p[i] ?v[i] . ?y a ?c ; ?p[i] ?v[i] . other ?x ?y",
                                                                     "?x owl:sameAs ?y"},
  {"prp-npa1", "?a owl:sourceIndividual ?x ; owl:assertionProperty ?p ; owl:targetIndividual ?y . ?x ?p ?y",
                                                                     "false"},
  {"prp-npa2", "?a owl:sourceIndividual ?x ; owl:assertionProperty ?p ; owl:targetValue ?v . ?x ?p ?v",
                                                                     "false"},

  // Classes.
  {"cls-thing",    "",                                               "owl:Thing a owl:Class"},
  {"cls-nothing1", "",                                               "owl:Nothing a owl:Class"},
  {"cls-nothing2", "?x a owl:Nothing",                               "false"},
  {"cls-int1", "?c owl:intersectionOf ?l . items ?l ?d[i] . ?x a ?d[i]",
                                                                     "?x a ?c"},
  {"cls-int2", "?c owl:intersectionOf ?l . ?l list:cell rdf:nil , ?i . ?i rdf:first ?d . ?x a ?c",
                                                                     "?x a ?d"},
  {"cls-uni",  "?c owl:unionOf ?l . ?l list:cell rdf:nil , ?i . ?i rdf:first ?d . ?x a ?d",
                                                                     "?x a ?c"},
  {"cls-com",  "?c owl:complementOf ?d . ?x a ?c , ?d",              "false"},
  {"cls-svf1", "?r owl:someValuesFrom ?c ; owl:onProperty ?p . ?x ?p ?y . ?y a ?c",
                                                                     "?x a ?r"},
  {"cls-svf2", "?r owl:someValuesFrom owl:Thing ; owl:onProperty ?p . ?x ?p ?y",
                                                                     "?x a ?r"},
  {"cls-avf",  "?r owl:allValuesFrom ?c ; owl:onProperty ?p . ?x a ?r ; ?p ?y",
                                                                     "?y a ?c"},
  {"cls-hv1",  "?r owl:hasValue ?y ; owl:onProperty ?p . ?x a ?r",   "?x ?p ?y"},
  {"cls-hv2",  "?r owl:hasValue ?y ; owl:onProperty ?p . ?x ?p ?y",  "?x a ?r"},
  {"cls-maxc1",  "?r owl:maxCardinality ?n ; owl:onProperty ?p . ?x a ?r ; ?p ?y . zero ?n",
                                                                     "false"},
  {"cls-maxc2",  "?r owl:maxCardinality ?n ; owl:onProperty ?p . ?x a ?r ; ?p ?y , ?z . one ?n . other ?y ?z",
                                                                     "?y owl:sameAs ?z"},
  {"cls-maxqc1", "?r owl:maxQualifiedCardinality ?n ; owl:onProperty ?p ; owl:onClass ?c . "
                 "?x a ?r ; ?p ?y . ?y a ?c . zero ?n",              "false"},
  {"cls-maxqc2", "?r owl:maxQualifiedCardinality ?n ; owl:onProperty ?p ; owl:onClass owl:Thing . "
                 "?x a ?r ; ?p ?y . zero ?n",                        "false"},
  {"cls-maxqc3", "?r owl:maxQualifiedCardinality ?n ; owl:onProperty ?p ; owl:onClass ?c . "
                 "?x a ?r ; ?p ?y , ?z . ?y a ?c . ?z a ?c . one ?n . other ?y ?z",
                                                                     "?y owl:sameAs ?z"},
  {"cls-maxqc4", "?r owl:maxQualifiedCardinality ?n ; owl:onProperty ?p ; owl:onClass owl:Thing . "
                 "?x a ?r ; ?p ?y , ?z . one ?n . other ?y ?z",      "?y owl:sameAs ?z"},
  {"cls-oo",   "?c owl:oneOf ?l . ?l list:cell rdf:nil , ?i . ?i rdf:first ?x",
                                                                     "?x a ?c"},

  // Class axioms.
  {"cax-sco",  "?c rdfs:subClassOf ?d . ?x a ?c . distinct ?c ?d",     "?x a ?d"},
  {"cax-eqc1", "?c owl:equivalentClass ?d . ?x a ?c . distinct ?c ?d", "?x a ?d"},
  {"cax-eqc2", "?c owl:equivalentClass ?d . ?x a ?d . distinct ?c ?d", "?x a ?c"},
  {"cax-dw",   "?c owl:disjointWith ?d . ?x a ?c , ?d",                "false"},
  {"cax-adc",  "?a a owl:AllDisjointClasses ; owl:members ?l . ?l list:cell rdf:nil , ?i , ?j . "
               "?i rdf:first ?c . ?x a ?c , ?d . ?j rdf:first ?d . distinct ?i ?j",
                                                                       "false"},

  // Datatypes. The second is dt-type2 followed by cls-svf1, and the third dt-diff and eq-diff1.
  {"dt-type1", "",
   "rdf:PlainLiteral a rdfs:Datatype . rdf:XMLLiteral a rdfs:Datatype . rdfs:Literal a rdfs:Datatype . "
   "xsd:decimal a rdfs:Datatype . xsd:integer a rdfs:Datatype . xsd:nonNegativeInteger a rdfs:Datatype . "
   "xsd:nonPositiveInteger a rdfs:Datatype . xsd:positiveInteger a rdfs:Datatype . "
   "xsd:negativeInteger a rdfs:Datatype . xsd:long a rdfs:Datatype . xsd:int a rdfs:Datatype . "
   "xsd:short a rdfs:Datatype . xsd:byte a rdfs:Datatype . xsd:unsignedLong a rdfs:Datatype . "
   "xsd:unsignedInt a rdfs:Datatype . xsd:unsignedShort a rdfs:Datatype . xsd:unsignedByte a rdfs:Datatype . "
   "xsd:float a rdfs:Datatype . xsd:double a rdfs:Datatype . xsd:string a rdfs:Datatype . "
   "xsd:normalizedString a rdfs:Datatype . xsd:token a rdfs:Datatype . xsd:language a rdfs:Datatype . "
   "xsd:Name a rdfs:Datatype . xsd:NCName a rdfs:Datatype . xsd:NMTOKEN a rdfs:Datatype . "
   "xsd:boolean a rdfs:Datatype . xsd:hexBinary a rdfs:Datatype . xsd:base64Binary a rdfs:Datatype . "
   "xsd:anyURI a rdfs:Datatype . xsd:dateTime a rdfs:Datatype . xsd:dateTimeStamp a rdfs:Datatype"},
  {"dt-type2",    "?r owl:someValuesFrom ?d ; owl:onProperty ?p . ?x ?p ?v . datatype ?d . in ?v ?d",
                                                                     "?x a ?r"},
  {"dt-diff",     "?v owl:sameAs ?w . unequal ?v ?w",                "false"},
  {"dt-not-type", "?v a ?d . outside ?v ?d",                         "false"},
  {"dt-not-type", "?s ?p ?v . malformed ?v",                         "false"},

  // Schema.
  {"scm-cls",  "?c a owl:Class",
               "?c rdfs:subClassOf ?c , owl:Thing ; owl:equivalentClass ?c . owl:Nothing rdfs:subClassOf ?c"},
  {"scm-sco",  "?c rdfs:subClassOf ?d . ?d rdfs:subClassOf ?e . distinct ?c ?d . distinct ?d ?e",
               "?c rdfs:subClassOf ?e"},
  {"scm-eqc1", "?c owl:equivalentClass ?d",                          "?c rdfs:subClassOf ?d . ?d rdfs:subClassOf ?c"},
  {"scm-eqc2", "?c rdfs:subClassOf ?d . ?d rdfs:subClassOf ?c",      "?c owl:equivalentClass ?d"},
  {"scm-op",   "?p a owl:ObjectProperty",                            "?p rdfs:subPropertyOf ?p ; owl:equivalentProperty ?p"},
  {"scm-dp",   "?p a owl:DatatypeProperty",                          "?p rdfs:subPropertyOf ?p ; owl:equivalentProperty ?p"},
  {"scm-spo",  "?p rdfs:subPropertyOf ?q . ?q rdfs:subPropertyOf ?r . distinct ?p ?q . distinct ?q ?r",
               "?p rdfs:subPropertyOf ?r"},
  {"scm-eqp1", "?p owl:equivalentProperty ?q",                       "?p rdfs:subPropertyOf ?q . ?q rdfs:subPropertyOf ?p"},
  {"scm-eqp2", "?p rdfs:subPropertyOf ?q . ?q rdfs:subPropertyOf ?p", "?p owl:equivalentProperty ?q"},
  {"scm-dom1", "?p rdfs:domain ?c . ?c rdfs:subClassOf ?d . distinct ?c ?d",     "?p rdfs:domain ?d"},
  {"scm-dom2", "?q rdfs:domain ?c . ?p rdfs:subPropertyOf ?q . distinct ?p ?q",  "?p rdfs:domain ?c"},
  {"scm-rng1", "?p rdfs:range ?c . ?c rdfs:subClassOf ?d . distinct ?c ?d",      "?p rdfs:range ?d"},
  {"scm-rng2", "?q rdfs:range ?c . ?p rdfs:subPropertyOf ?q . distinct ?p ?q",   "?p rdfs:range ?c"},
  {"scm-hv",   "?r owl:hasValue ?v . ?s owl:hasValue ?v . ?r owl:onProperty ?p . ?s owl:onProperty ?q . "
               "?p rdfs:subPropertyOf ?q",                           "?r rdfs:subClassOf ?s"},
  {"scm-svf1", "?r owl:someValuesFrom ?c . ?c rdfs:subClassOf ?d . ?s owl:someValuesFrom ?d . "
               "?r owl:onProperty ?p . ?s owl:onProperty ?p",        "?r rdfs:subClassOf ?s"},
  {"scm-svf2", "?r owl:someValuesFrom ?c . ?s owl:someValuesFrom ?c . ?r owl:onProperty ?p . ?s owl:onProperty ?q . "
               "?p rdfs:subPropertyOf ?q",                           "?r rdfs:subClassOf ?s"},
  {"scm-avf1", "?r owl:allValuesFrom ?c . ?c rdfs:subClassOf ?d . ?s owl:allValuesFrom ?d . "
               "?r owl:onProperty ?p . ?s owl:onProperty ?p",        "?r rdfs:subClassOf ?s"},
  {"scm-avf2", "?r owl:allValuesFrom ?c . ?s owl:allValuesFrom ?c . ?r owl:onProperty ?p . ?s owl:onProperty ?q . "
               "?p rdfs:subPropertyOf ?q",                           "?s rdfs:subClassOf ?r"},
  {"scm-int",  "?c owl:intersectionOf ?l . ?l list:cell rdf:nil , ?i . ?i rdf:first ?d",
                                                                     "?c rdfs:subClassOf ?d"},
  {"scm-uni",  "?c owl:unionOf ?l . ?l list:cell rdf:nil , ?i . ?i rdf:first ?d",
                                                                     "?d rdfs:subClassOf ?c"},

  // The lists that the rules above read.
  {"list", "?c owl:intersectionOf ?l",                               "?l list:cell ?l"},
  {"list", "?c owl:unionOf ?l",                                      "?l list:cell ?l"},
  {"list", "?c owl:oneOf ?l",                                        "?l list:cell ?l"},
  {"list", "?a owl:members ?l",                                      "?l list:cell ?l"},
  {"list", "?a owl:distinctMembers ?l",                              "?l list:cell ?l"},
  {"list", "?l list:cell ?i . ?i rdf:first ?x ; rdf:rest ?j",        "?l list:cell ?j"},
});
// clang-format on

}  // namespace

std::span<const RuleText> RuleTable(InferenceProfile profile) {
  if (profile == InferenceProfile::kRdfs) return kRdfsRules;
  if (profile == InferenceProfile::kOwl2Rl) return kOwlRules;
  return {};
}

}  // namespace tercet::reason
