#include "rdf/term_code.h"

#include <array>

#include "rdf/vocabulary.h"

namespace tercet::rdf {
namespace {

struct CodedDatatype {
  TermCode code;
  std::string_view iri;
};

// The most common come first, since a lookup goes through them in order.
constexpr CodedDatatype kCodedDatatypes[] = {
    {TermCode::kInteger, TERCET_XSD "integer"},
    {TermCode::kDateTime, TERCET_XSD "dateTime"},
    {TermCode::kDecimal, TERCET_XSD "decimal"},
    {TermCode::kString, TERCET_XSD "string"},
    {TermCode::kDouble, TERCET_XSD "double"},
    {TermCode::kDate, TERCET_XSD "date"},
    {TermCode::kBoolean, TERCET_XSD "boolean"},
    {TermCode::kFloat, TERCET_XSD "float"},
    {TermCode::kInt, TERCET_XSD "int"},
    {TermCode::kLong, TERCET_XSD "long"},
    {TermCode::kGYear, TERCET_XSD "gYear"},
    {TermCode::kAnyUri, TERCET_XSD "anyURI"},
    {TermCode::kNonNegativeInteger, TERCET_XSD "nonNegativeInteger"},
    {TermCode::kPositiveInteger, TERCET_XSD "positiveInteger"},
    {TermCode::kNonPositiveInteger, TERCET_XSD "nonPositiveInteger"},
    {TermCode::kNegativeInteger, TERCET_XSD "negativeInteger"},
    {TermCode::kShort, TERCET_XSD "short"},
    {TermCode::kByte, TERCET_XSD "byte"},
    {TermCode::kUnsignedLong, TERCET_XSD "unsignedLong"},
    {TermCode::kUnsignedInt, TERCET_XSD "unsignedInt"},
    {TermCode::kUnsignedShort, TERCET_XSD "unsignedShort"},
    {TermCode::kUnsignedByte, TERCET_XSD "unsignedByte"},
    {TermCode::kDateTimeStamp, TERCET_XSD "dateTimeStamp"},
    {TermCode::kTime, TERCET_XSD "time"},
    {TermCode::kGYearMonth, TERCET_XSD "gYearMonth"},
    {TermCode::kDuration, TERCET_XSD "duration"},
    {TermCode::kDayTimeDuration, TERCET_XSD "dayTimeDuration"},
    {TermCode::kYearMonthDuration, TERCET_XSD "yearMonthDuration"},
};

constexpr std::array<std::string_view, 256> kDatatypeByCode = [] {
  std::array<std::string_view, 256> table;
  table.fill("");
  for (const CodedDatatype& datatype : kCodedDatatypes) {
    table[static_cast<size_t>(datatype.code)] = datatype.iri;
  }
  table[static_cast<size_t>(TermCode::kLangString)] = kRdfLangString;
  return table;
}();

}  // namespace

TermCode CodeOfDatatype(std::string_view iri) {
  if (!iri.starts_with(kXsd)) return TermCode::kTyped;
  const std::string_view name = iri.substr(kXsd.size());
  for (const CodedDatatype& datatype : kCodedDatatypes) {
    if (datatype.iri.substr(kXsd.size()) == name) return datatype.code;
  }
  return TermCode::kTyped;
}

std::string_view DatatypeOfCode(TermCode code) {
  return kDatatypeByCode[static_cast<size_t>(code)];
}

}  // namespace tercet::rdf
