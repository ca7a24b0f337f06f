#include "formats/output.h"

#include <ostream>
#include <utility>

#include "base/status.h"

namespace tercet {

WriteFunction WriteTo(std::ostream& stream) {
  return [&stream](std::string_view bytes) {
    // Flushing makes a full disk show here, and not unseen in the stream's destructor.
    if (stream.write(bytes.data(), static_cast<std::streamsize>(bytes.size())).flush())
      return absl::OkStatus();
    return base::Unavailable("cannot write to the stream; check that it is open and has room");
  };
}

WriteFunction WriteTo(std::string& text) {
  return [&text](std::string_view bytes) {
    text += bytes;
    return absl::OkStatus();
  };
}

namespace formats {

absl::StatusOr<Output> Output::Create(Compression compression, WriteFunction write) {
  if (!write) return base::InvalidArgument("there is nowhere to write; pass WriteTo(stream)");
  ASSIGN_OR_RETURN(std::unique_ptr<Compressor> compressor, Compressor::Create(compression));
  return Output(std::move(compressor), std::move(write));
}

Output::Output(std::unique_ptr<Compressor> compressor, WriteFunction write)
    : compressor_(std::move(compressor)), write_(std::move(write)) {}

absl::Status Output::Finish() {
  RETURN_IF_ERROR(Flush(/*last=*/true));
  status_ = base::FailedPrecondition("the output is already finished; create a new writer");
  return absl::OkStatus();
}

absl::Status Output::Flush(bool last) {
  if (status_.ok() && compressor_ != nullptr) {
    status_ = compressor_->Compress(text_, last, write_);
  } else if (status_.ok() && !text_.empty()) {
    status_ = write_(text_);
  }
  text_.clear();
  return status_;
}

}  // namespace formats
}  // namespace tercet
