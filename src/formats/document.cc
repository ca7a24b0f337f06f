// Files, text and streams as documents.
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <istream>
#include <memory>
#include <utility>

#include "base/status.h"
#include "formats/file_type.h"
#include "formats/iri.h"
#include "tercet/rdf_io.h"

namespace tercet {
namespace {

absl::StatusOr<size_t> ReadDescriptor(int descriptor, std::string_view name,
                                      std::span<char> buffer) {
  while (true) {
    const ssize_t size = read(descriptor, buffer.data(), buffer.size());
    if (size >= 0) return static_cast<size_t>(size);
    const int error = errno;
    if (error != EINTR) return base::SystemError(error, fmt::format("cannot read {}", name));
  }
}

// Closes its descriptor when the last copy of a read function goes.
class DocumentFile {
 public:
  explicit DocumentFile(int descriptor) : descriptor_(descriptor) {}
  DocumentFile(const DocumentFile&) = delete;
  DocumentFile& operator=(const DocumentFile&) = delete;
  ~DocumentFile() { close(descriptor_); }

  int descriptor() const { return descriptor_; }

 private:
  int descriptor_;
};

// Files are read and not mapped, because a mapped file that shrinks kills the process.
absl::StatusOr<ReadFunction> OpenDocumentFile(const std::string& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) {
    const int error = errno;
    return base::SystemError(error, "cannot open " + path);
  }
  auto file = std::make_shared<DocumentFile>(descriptor);
  struct stat facts = {};
  if (fstat(descriptor, &facts) == 0 && S_ISDIR(facts.st_mode)) {
    return base::InvalidArgument("{} is a directory; name a file in it", path);
  }
  posix_fadvise(descriptor, 0, 0, POSIX_FADV_SEQUENTIAL);
  return [file = std::move(file), path](std::span<char> buffer) {
    return ReadDescriptor(file->descriptor(), path, buffer);
  };
}

absl::StatusOr<size_t> ReadFromStream(std::istream& stream, std::span<char> buffer) {
  if (stream.eof()) return 0;
  if (stream.fail()) return base::Unavailable("cannot read the stream; check that it is open");
  try {
    stream.read(buffer.data(), static_cast<std::streamsize>(buffer.size()));
  } catch (const std::exception& error) {
    // A stream that is set to throw does so at its end too.
    if (!stream.eof()) return base::Unavailable("cannot read the stream: {}", error.what());
  }
  if (stream.bad()) return base::Unavailable("cannot read the stream");
  return static_cast<size_t>(stream.gcount());
}

}  // namespace

Document Document::File(const std::filesystem::path& path) {
  Document document;
  document.name = path.native();
  document.format = formats::CertainFormat(path);
  document.base_iri = formats::FileIri(path);
  std::error_code error;
  if (const uint64_t size = std::filesystem::file_size(path, error); !error) {
    document.size_bytes = size;
  }
  document.open = [name = path.native()] { return OpenDocumentFile(name); };
  return document;
}

Document Document::Text(std::string text, Format format) {
  Document document;
  document.name = "<text>";
  document.format = format;
  document.size_bytes = text.size();
  document.open = [shared = std::make_shared<const std::string>(std::move(text))] {
    return ReadFunction([shared, at = size_t{0}](std::span<char> buffer) mutable {
      const size_t size = shared->copy(buffer.data(), buffer.size(), at);
      at += size;
      return size;
    });
  };
  return document;
}

Document Document::Stream(std::istream& stream, Format format) {
  Document document;
  document.name = "<stream>";
  document.format = format;
  document.open = [&stream] {
    return ReadFunction(
        [&stream](std::span<char> buffer) { return ReadFromStream(stream, buffer); });
  };
  return document;
}

Document Document::StandardInput() {
  Document document;
  document.name = "<stdin>";
  document.open = [] {
    return ReadFunction([](std::span<char> buffer) {
      return ReadDescriptor(STDIN_FILENO, "standard input", buffer);
    });
  };
  return document;
}

}  // namespace tercet
