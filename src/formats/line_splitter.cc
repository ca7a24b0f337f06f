#include "formats/line_splitter.h"

#include <algorithm>

#include "base/status.h"
#include "formats/place.h"

namespace tercet::formats {
namespace {

bool HasLineEnd(std::string_view text, size_t from) {
  return text.find('\n', from) != std::string_view::npos ||
         text.find('\r', from) != std::string_view::npos;
}

// The size of the whole lines at the front of `text`, looking no further back than `from`.
size_t SizeOfWholeLines(std::string_view text, size_t from) {
  // A final CR may be the first half of a CRLF.
  if (text.ends_with('\r')) text.remove_suffix(1);
  // This search is fast, and spares the slow one below when a line is very long.
  if (!HasLineEnd(text, from)) return 0;
  return text.find_last_of("\r\n") + 1;
}

}  // namespace

absl::StatusOr<bool> LineSplitter::Next(LineChunk& chunk) {
  RETURN_IF_ERROR(failure_);
  if (chunk.text.capacity() / 4 > sizes_.chunk_bytes) std::string().swap(chunk.text);
  const absl::StatusOr<size_t> size = TakeLines(chunk.text);
  if (!size.ok()) return failure_ = size.status();
  chunk.text.resize(*size);
  chunk.first_line = next_line_;
  next_line_ += CountLineEnds(chunk.text);
  return *size > 0;
}

absl::StatusOr<size_t> LineSplitter::TakeLines(std::string& text) {
  // The old content stays, since a string that grows again would be filled with zeros first.
  size_t size = rest_.size();
  text.replace(0, size, rest_);
  rest_.clear();
  for (size_t searched = 0;; searched = size - 1) {
    constexpr size_t kLineEndBytes = 2;
    const size_t most = sizes_.max_line_bytes + kLineEndBytes;
    RETURN_IF_ERROR(Fill(text, size, std::min(size + sizes_.chunk_bytes, most)));
    if (size > sizes_.max_line_bytes && !HasLineEnd({text.data(), sizes_.max_line_bytes + 1}, 0)) {
      return Place(next_line_)
          .Locate(name_, base::InvalidArgument(
                             "this line is longer than the limit of {} bytes; check that "
                             "the file has one statement on each line{}",
                             sizes_.max_line_bytes, HowToRaise(sizes_.max_line_bytes)));
    }
    if (ended_) return size;
    if (const size_t whole = SizeOfWholeLines({text.data(), size}, searched); whole > 0) {
      rest_.assign(text, whole, size - whole);
      return whole;
    }
  }
}

absl::Status LineSplitter::Fill(std::string& text, size_t& size, size_t wanted) {
  // Growing by steps keeps a small document from paying for a whole chunk.
  constexpr size_t kFirstStepBytes = size_t{8} << 10;
  while (size < wanted && !ended_) {
    if (size == text.size()) text.resize(std::min(wanted, 2 * size + kFirstStepBytes));
    const size_t room = std::min(wanted, text.size()) - size;
    ASSIGN_OR_RETURN(const size_t more, input_.Read({text.data() + size, room}));
    ended_ = more == 0;
    size += more;
  }
  return absl::OkStatus();
}

}  // namespace tercet::formats
