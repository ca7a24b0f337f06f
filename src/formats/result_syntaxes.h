// The writers behind ResultWriter::Create.
#pragma once

#include <memory>

#include "formats/output.h"
#include "formats/result_writer.h"

namespace tercet::formats {

std::unique_ptr<ResultWriter> NewJsonResultWriter(Output output);
std::unique_ptr<ResultWriter> NewXmlResultWriter(Output output);
// For kTsv, kCsv and kCsvExcel.
std::unique_ptr<ResultWriter> NewSeparatedResultWriter(ResultFormat format, Output output);
std::unique_ptr<ResultWriter> NewTableResultWriter(Output output, const Prefixes& prefixes);

}  // namespace tercet::formats
