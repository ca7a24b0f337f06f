// Streams XML with namespaces. This is the only code that sees expat.
//
// It reads nothing but its input: a reference to an external entity or DTD is an error. That is
// UTF-8 whatever it declares, as Input has decoded it.
#pragma once

#include <absl/status/status.h>

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "formats/input.h"

namespace tercet::formats {

// One tag, comment or literal.
inline constexpr size_t kMaxUnbrokenXmlBytes = size_t{128} << 20;
inline constexpr size_t kMaxXmlDepth = 10'000;
// Once a document and its expanded entities pass this size...
inline constexpr uint64_t kFreeXmlExpansionBytes = uint64_t{8} << 20;
// ...they may be at most this many times the size of the document so far.
inline constexpr int kMaxXmlAmplification = 100;
// Entities whose text refers to further entities. Expat expands them by recursion.
inline constexpr size_t kMaxNestingXmlEntities = 500;

struct XmlName {
  std::string_view space;  // The namespace's IRI; empty if there is none.
  std::string_view local;
  std::string_view prefix;

  // The name as it was written, such as "rdf:about".
  std::string Qualified() const;
};

struct XmlAttribute {
  XmlName name;
  std::string_view value;
};

// All text is UTF-8 and lasts for the call only. An error ends the reading and is returned as is.
class XmlHandler {
 public:
  virtual ~XmlHandler() = default;

  // Comes before the start of the element that declares it. The default namespace has no prefix.
  virtual absl::Status DeclareNamespace(std::string_view prefix, std::string_view iri) = 0;
  virtual absl::Status StartElement(const XmlName& name,
                                    std::span<const XmlAttribute> attributes) = 0;
  virtual absl::Status EndElement(const XmlName& name) = 0;
  // One run of text may come in several pieces.
  virtual absl::Status Text(std::string_view text) = 0;
  virtual void Comment(std::string_view text) = 0;
  virtual void Instruction(std::string_view target, std::string_view data) = 0;
};

// Reads one document.
class XmlReader {
 public:
  // `name` is what errors call the document. `handler` must outlive the reader.
  XmlReader(std::string name, XmlHandler& handler,
            size_t max_unbroken_bytes = kMaxUnbrokenXmlBytes);
  ~XmlReader();

  // Bad XML is InvalidArgument and starts with its place.
  absl::Status Read(Input& input);
  // The "name:line:column" of what the handler is being given.
  std::string Place() const;

 private:
  class Expat;

  std::unique_ptr<Expat> expat_;
};

// Whether XmlReader accepts `name` as a prefix or local name. Like most XML software it follows
// the fourth edition of XML 1.0, which allows fewer characters than IsNcName does.
bool IsPortableXmlName(std::string_view name);

}  // namespace tercet::formats
