// The text of an rdf:XMLLiteral.
#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formats/xml_reader.h"

namespace tercet::formats {

// Turns the content of an element into exclusive canonical XML, with comments.
class XmlLiteral {
 public:
  void StartElement(const XmlName& name, std::span<const XmlAttribute> attributes);
  void EndElement(const XmlName& name);
  void Text(std::string_view text);
  void Comment(std::string_view text);
  void Instruction(std::string_view target, std::string_view data);

  size_t size() const { return text_.size(); }
  bool has_open_elements() const { return !declared_by_element_.empty(); }
  // Returns the text so far, and starts over. No element may be open.
  std::string Take();

 private:
  std::string text_;
  // For each prefix, the namespaces that the open elements in `text_` give it, innermost last.
  std::map<std::string, std::vector<std::string>> namespaces_;
  std::vector<std::vector<std::string>> declared_by_element_;
};

}  // namespace tercet::formats
