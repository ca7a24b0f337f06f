#include "formats/result_writer.h"

#include <algorithm>
#include <utility>

#include "base/status.h"
#include "formats/result_syntaxes.h"
#include "rdf/characters.h"

namespace tercet {

absl::StatusOr<ResultFormat> ResultFormatFromName(std::string_view name) {
  constexpr std::pair<std::string_view, ResultFormat> kNames[] = {
      {"table", ResultFormat::kTable}, {"tsv", ResultFormat::kTsv},
      {"csv", ResultFormat::kCsv},     {"csv-excel", ResultFormat::kCsvExcel},
      {"json", ResultFormat::kJson},   {"srj", ResultFormat::kJson},
      {"xml", ResultFormat::kXml},     {"srx", ResultFormat::kXml},
  };
  for (const auto& [known, format] : kNames) {
    if (std::ranges::equal(name, known, {}, rdf::ToLower)) return format;
  }
  return base::InvalidArgument(
      "\"{}\" is not a result format; use table, tsv, csv, csv-excel, json or xml",
      base::Excerpt(name));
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
