#include "formats/result_writer.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "base/nearest_name.h"
#include "base/status.h"
#include "formats/result_syntaxes.h"
#include "rdf/characters.h"

namespace tercet {
namespace {

struct NamedResultFormat {
  std::string_view name;
  ResultFormat format;
  std::string_view media_type = {};
};

// A format's first row has its usual name and its media type.
constexpr NamedResultFormat kResultFormats[] = {
    {"table", ResultFormat::kTable, "text/plain"},
    {"tsv", ResultFormat::kTsv, "text/tab-separated-values"},
    {"csv", ResultFormat::kCsv, "text/csv"},
    {"csv-excel", ResultFormat::kCsvExcel, "text/csv"},
    {"json", ResultFormat::kJson, "application/sparql-results+json"},
    {"xml", ResultFormat::kXml, "application/sparql-results+xml"},
    {"srj", ResultFormat::kJson},
    {"srx", ResultFormat::kXml},
};

NamedResultFormat RowOf(ResultFormat format) {
  const auto* row = std::ranges::find(kResultFormats, format, &NamedResultFormat::format);
  if (row != std::end(kResultFormats)) return *row;
  return {"unknown", format, "application/octet-stream"};
}

}  // namespace

std::string_view FormatName(ResultFormat format) { return RowOf(format).name; }
std::string_view MediaType(ResultFormat format) { return RowOf(format).media_type; }

absl::StatusOr<ResultFormat> ResultFormatFromName(std::string_view name) {
  for (const NamedResultFormat& known : kResultFormats) {
    if (std::ranges::equal(name, known.name, {}, rdf::ToLower)) return known.format;
  }
  std::vector<std::string> names;
  names.reserve(std::size(kResultFormats));
  for (const NamedResultFormat& known : kResultFormats) names.emplace_back(known.name);
  return base::InvalidArgument(
      "\"{}\" is not a result format{}; use table, tsv, csv, csv-excel, json or xml",
      base::Excerpt(name), base::NearMiss(name, names));
}

namespace formats {

absl::StatusOr<std::unique_ptr<ResultWriter>> ResultWriter::Create(ResultFormat format,
                                                                   WriteFunction write,
                                                                   const Prefixes& prefixes) {
  ASSIGN_OR_RETURN(Output output, Output::Create(Compression::kNone, std::move(write)));
  switch (format) {
    case ResultFormat::kJson:
      return NewJsonResultWriter(std::move(output));
    case ResultFormat::kXml:
      return NewXmlResultWriter(std::move(output));
    case ResultFormat::kTsv:
    case ResultFormat::kCsv:
    case ResultFormat::kCsvExcel:
      return NewSeparatedResultWriter(format, std::move(output));
    case ResultFormat::kTable:
      return NewTableResultWriter(std::move(output), prefixes);
  }
  return base::InvalidArgument("{} is not a result format; pass a value of ResultFormat",
                               static_cast<int>(format));
}

}  // namespace formats
}  // namespace tercet
