#include "formats/xml_reader.h"

// Expat's header declares the limits on entity expansion only if this is set.
#define XML_DTD 1
#include <expat.h>
#include <unicode/ucnv.h>

#include <utility>
#include <vector>

#include "base/status.h"
#include "base/utf8.h"
#include "formats/xml_text.h"

namespace tercet::formats {
namespace {

using ExpatParser = std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)>;

// Expat joins the parts of a name with this, which no XML text can hold.
constexpr char kXmlNameSeparator = '\x01';
constexpr int kXmlReadBytes = 256 << 10;

XmlName SplitXmlName(std::string_view joined) {
  const size_t first = joined.find(kXmlNameSeparator);
  if (first == std::string_view::npos) return {.local = joined};
  const std::string_view rest = joined.substr(first + 1);
  const size_t second = rest.find(kXmlNameSeparator);
  return {.space = joined.substr(0, first),
          .local = rest.substr(0, second),
          .prefix = second == std::string_view::npos ? "" : rest.substr(second + 1)};
}

// Teaches expat an encoding that has one byte a character, such as Windows-1252.
int DescribeXmlEncoding(void* /*data*/, const char* name, XML_Encoding* encoding) {
  UErrorCode error = U_ZERO_ERROR;
  const icu::LocalUConverterPointer converter(ucnv_open(name, &error));
  if (U_FAILURE(error) != 0 || ucnv_getMaxCharSize(converter.getAlias()) != 1) {
    return XML_STATUS_ERROR;
  }
  for (int byte = 0; byte < 256; ++byte) {
    const auto c = static_cast<char>(byte);
    const char* source = &c;
    error = U_ZERO_ERROR;
    const UChar32 point = ucnv_getNextUChar(converter.getAlias(), &source, source + 1, &error);
    encoding->map[byte] = U_FAILURE(error) != 0 || point == 0xFFFD ? -1 : point;
  }
  return XML_STATUS_OK;
}

absl::Status ExplainXmlError(XML_Error error) {
  switch (error) {
    case XML_ERROR_NO_MEMORY:
      return base::ResourceExhausted("there is not enough memory to read the XML");
    case XML_ERROR_NOT_STANDALONE:
      return base::InvalidArgument(
          "the DOCTYPE refers to an external DTD or a parameter entity, which is never loaded; "
          "remove the reference and declare the entities in the DOCTYPE itself");
    case XML_ERROR_EXTERNAL_ENTITY_HANDLING:
    case XML_ERROR_ATTRIBUTE_EXTERNAL_ENTITY_REF:
      return base::InvalidArgument(
          "this refers to an external entity, which is never loaded; put its text in the document");
    case XML_ERROR_AMPLIFICATION_LIMIT_BREACH:
      return base::InvalidArgument(
          "entities expand the document more than {} times; write their text out instead",
          kMaxXmlAmplification);
    case XML_ERROR_UNDEFINED_ENTITY:
      return base::InvalidArgument(
          "undefined entity; declare it in the DOCTYPE, or write the character itself");
    case XML_ERROR_UNKNOWN_ENCODING:
    case XML_ERROR_INCORRECT_ENCODING:
      return base::InvalidArgument(
          "the declared encoding is wrong or not supported; convert the document to UTF-8");
    case XML_ERROR_INVALID_TOKEN:
      return base::InvalidArgument(
          "XML does not allow this character here; write & as &amp; and < as &lt;, and check the "
          "declared encoding");
    case XML_ERROR_UNBOUND_PREFIX:
      return base::InvalidArgument("a prefix is not declared; add an xmlns attribute for it");
    case XML_ERROR_TAG_MISMATCH:
      return base::InvalidArgument("mismatched end tag; close the innermost open element first");
    case XML_ERROR_NO_ELEMENTS:
    case XML_ERROR_UNCLOSED_TOKEN:
    case XML_ERROR_UNCLOSED_CDATA_SECTION:
    case XML_ERROR_PARTIAL_CHAR:
      return base::InvalidArgument("the XML ends too early; check that the document is complete");
    default:
      return base::InvalidArgument("bad XML: {}; correct it, or check the document's format",
                                   XML_ErrorString(error));
  }
}

}  // namespace

class XmlReader::Expat {
 public:
  Expat(std::string name, XmlHandler& handler) : name_(std::move(name)), handler_(handler) {}

  absl::Status Read(Input& input) {
    if (parser_ == nullptr) return ExplainXmlError(XML_ERROR_NO_MEMORY);
    GuardEntities();
    ConnectHandler();
    for (size_t size = 1; size != 0;) {
      auto* const buffer = static_cast<char*>(XML_GetBuffer(parser_.get(), kXmlReadBytes));
      if (buffer == nullptr) return Failure();
      ASSIGN_OR_RETURN(size, input.Read(std::span(buffer, kXmlReadBytes)));
      if (XML_ParseBuffer(parser_.get(), static_cast<int>(size), static_cast<int>(size == 0)) !=
          XML_STATUS_OK) {
        return Failure();
      }
    }
    return status_;
  }

  std::string Place() const {
    return fmt::format("{}:{}:{}", name_, XML_GetCurrentLineNumber(parser_.get()),
                       XML_GetCurrentColumnNumber(parser_.get()) + 1);
  }

 private:
  // A callback for expat that calls `Method`. Expat may go on calling after it is told to stop.
  template <auto Method, typename... Arguments>
  static void Forward(void* data, Arguments... arguments) {
    auto& self = *static_cast<Expat*>(data);
    if (!self.status_.ok()) return;
    self.status_ = (self.*Method)(arguments...);
    if (!self.status_.ok()) XML_StopParser(self.parser_.get(), XML_FALSE);
  }

  void GuardEntities() {
    XML_Parser parser = parser_.get();
    XML_SetParamEntityParsing(parser, XML_PARAM_ENTITY_PARSING_NEVER);
    // After a part of the DTD that it has not read, expat would drop unknown entities from
    // attribute values without a word. So such a document is refused as a whole.
    XML_SetNotStandaloneHandler(parser, [](void*) -> int { return XML_STATUS_ERROR; });
    XML_SetExternalEntityRefHandler(
        parser, [](XML_Parser, const char*, const char*, const char*, const char*) -> int {
          return XML_STATUS_ERROR;
        });
    XML_SetEntityDeclHandler(parser, [](void* data, const char*, int, const char* text, int size,
                                        const char*, const char*, const char*, const char*) {
      if (text != nullptr) Forward<&Expat::OnEntity>(data, std::string_view(text, size));
    });
    XML_SetBillionLaughsAttackProtectionActivationThreshold(parser, kFreeXmlExpansionBytes);
    XML_SetBillionLaughsAttackProtectionMaximumAmplification(parser, kMaxXmlAmplification);
  }

  void ConnectHandler() {
    XML_Parser parser = parser_.get();
    XML_SetUserData(parser, this);
    XML_SetReturnNSTriplet(parser, XML_TRUE);
    XML_SetUnknownEncodingHandler(parser, DescribeXmlEncoding, nullptr);
    XML_SetStartNamespaceDeclHandler(parser, Forward<&Expat::OnNamespace>);
    XML_SetElementHandler(parser, Forward<&Expat::OnStart>, Forward<&Expat::OnEnd>);
    XML_SetCharacterDataHandler(parser, Forward<&Expat::OnText>);
    XML_SetCommentHandler(parser, Forward<&Expat::OnComment>);
    XML_SetProcessingInstructionHandler(parser, Forward<&Expat::OnInstruction>);
  }

  absl::Status OnEntity(std::string_view text) {
    if (text.find('&') == std::string_view::npos) return absl::OkStatus();
    if (++nesting_entities_ <= kMaxNestingXmlEntities) return absl::OkStatus();
    return base::InvalidArgument(
        "{}: more than {} entities refer to other entities; write their text out instead", Place(),
        kMaxNestingXmlEntities);
  }

  absl::Status OnNamespace(const char* prefix, const char* iri) {
    return handler_.DeclareNamespace(prefix == nullptr ? "" : prefix, iri == nullptr ? "" : iri);
  }

  absl::Status OnStart(const char* name, const char** pairs) {
    if (++depth_ > kMaxXmlDepth) {
      return base::InvalidArgument("{}: elements nest more than {} deep; flatten the document",
                                   Place(), kMaxXmlDepth);
    }
    attributes_.clear();
    for (; *pairs != nullptr; pairs += 2) attributes_.push_back({SplitXmlName(pairs[0]), pairs[1]});
    return handler_.StartElement(SplitXmlName(name), attributes_);
  }

  absl::Status OnEnd(const char* name) {
    --depth_;
    return handler_.EndElement(SplitXmlName(name));
  }

  absl::Status OnText(const char* text, int size) {
    return handler_.Text(std::string_view(text, size));
  }

  absl::Status OnComment(const char* text) {
    handler_.Comment(text);
    return absl::OkStatus();
  }

  absl::Status OnInstruction(const char* target, const char* data) {
    handler_.Instruction(target, data);
    return absl::OkStatus();
  }

  absl::Status Failure() const {
    if (!status_.ok()) return status_;
    return base::At(Place(), ExplainXmlError(XML_GetErrorCode(parser_.get())));
  }

  std::string name_;
  XmlHandler& handler_;
  ExpatParser parser_{XML_ParserCreateNS(nullptr, kXmlNameSeparator), XML_ParserFree};
  absl::Status status_;
  std::vector<XmlAttribute> attributes_;
  size_t depth_ = 0;
  size_t nesting_entities_ = 0;
};

std::string XmlName::Qualified() const {
  return prefix.empty() ? std::string(local) : fmt::format("{}:{}", prefix, local);
}

XmlReader::XmlReader(std::string name, XmlHandler& handler)
    : expat_(std::make_unique<Expat>(std::move(name), handler)) {}

XmlReader::~XmlReader() = default;

absl::Status XmlReader::Read(Input& input) { return expat_->Read(input); }

std::string XmlReader::Place() const { return expat_->Place(); }

bool IsPortableXmlName(std::string_view name) {
  if (!IsNcName(name)) return false;
  if (base::IsAscii(name)) return true;
  // Expat does not publish its tables of letters, so it is asked.
  const std::string element = fmt::format("<{}/>", name);
  const ExpatParser parser(XML_ParserCreate("UTF-8"), XML_ParserFree);
  return parser != nullptr && XML_Parse(parser.get(), element.data(),
                                        static_cast<int>(element.size()), 1) == XML_STATUS_OK;
}

}  // namespace tercet::formats
