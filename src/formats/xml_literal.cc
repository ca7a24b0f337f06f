#include "formats/xml_literal.h"

#include <algorithm>
#include <utility>

#include "formats/xml_text.h"

namespace tercet::formats {

void XmlLiteral::StartElement(const XmlName& name, std::span<const XmlAttribute> attributes) {
  text_ += '<';
  text_ += name.Qualified();

  // An element declares just the namespaces that it uses and that no ancestor has declared.
  std::map<std::string, std::string_view> used = {{std::string(name.prefix), name.space}};
  for (const XmlAttribute& attribute : attributes) {
    if (!attribute.name.prefix.empty()) used.emplace(attribute.name.prefix, attribute.name.space);
  }
  used.erase("xml");
  std::vector<std::string>& declared = declared_by_element_.emplace_back();
  for (const auto& [prefix, space] : used) {
    std::vector<std::string>& in_force = namespaces_[prefix];
    if (in_force.empty() ? space.empty() : in_force.back() == space) continue;
    in_force.emplace_back(space);
    declared.push_back(prefix);
    AppendXmlAttribute(prefix.empty() ? "xmlns" : "xmlns:" + prefix, space, text_);
  }

  std::vector<XmlAttribute> sorted(attributes.begin(), attributes.end());
  std::ranges::sort(sorted, {}, [](const XmlAttribute& attribute) {
    return std::pair(attribute.name.space, attribute.name.local);
  });
  for (const XmlAttribute& attribute : sorted) {
    AppendXmlAttribute(attribute.name.Qualified(), attribute.value, text_);
  }
  text_ += '>';
}

void XmlLiteral::EndElement(const XmlName& name) {
  text_.append("</").append(name.Qualified()).append(">");
  for (const std::string& prefix : declared_by_element_.back()) namespaces_[prefix].pop_back();
  declared_by_element_.pop_back();
}

void XmlLiteral::Text(std::string_view text) { AppendXmlText(text, text_); }

void XmlLiteral::Comment(std::string_view text) { text_.append("<!--").append(text).append("-->"); }

void XmlLiteral::Instruction(std::string_view target, std::string_view data) {
  text_.append("<?").append(target).append(data.empty() ? "" : " ").append(data).append("?>");
}

std::string XmlLiteral::Take() {
  namespaces_.clear();
  return std::exchange(text_, {});
}

}  // namespace tercet::formats
