#include "formats/xml_reader.h"

// Expat's header declares the limits on entity expansion only if this is set.
#define XML_DTD 1
#include <expat.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "base/status.h"
#include "base/utf8.h"
#include "formats/encoding.h"
#include "formats/text_limits.h"
#include "formats/xml_memory.h"
#include "formats/xml_text.h"

namespace tercet::formats {
namespace {

using ExpatParser = std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)>;

// Expat joins the parts of a name with this, which no XML text can hold.
constexpr char kXmlNameSeparator = '\x01';
constexpr size_t kXmlReadBytes = size_t{256} << 10;
// Expat has a long tag twice, in buffers that grow by doubling.
constexpr size_t kXmlMemoryPerUnbrokenByte = 6;

XmlName SplitXmlName(std::string_view joined) {
  const size_t first = joined.find(kXmlNameSeparator);
  if (first == std::string_view::npos) return {.local = joined};
  const std::string_view rest = joined.substr(first + 1);
  const size_t second = rest.find(kXmlNameSeparator);
  return {.space = joined.substr(0, first),
          .local = rest.substr(0, second),
          .prefix = second == std::string_view::npos ? "" : rest.substr(second + 1)};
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
    case XML_ERROR_MISPLACED_XML_PI:
      return base::InvalidArgument(
          "the XML declaration is not at the very start; remove what comes before it");
    case XML_ERROR_INVALID_TOKEN:
      return base::InvalidArgument(
          "XML does not allow this character here; write & as &amp; and < as &lt;");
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
  Expat(std::string name, XmlHandler& handler, size_t max_unbroken_bytes)
      : name_(std::move(name)),
        handler_(handler),
        max_unbroken_bytes_(max_unbroken_bytes),
        memory_(kXmlMemoryPerUnbrokenByte * std::max(max_unbroken_bytes, kXmlReadBytes)) {}

  absl::Status Read(Input& input) {
    const XmlMemory::Use use(memory_);
    constexpr XML_Memory_Handling_Suite kSuite = {XmlMemory::Allocate, XmlMemory::Reallocate,
                                                  XmlMemory::Free};
    parser_.reset(XML_ParserCreate_MM("UTF-8", &kSuite, &kXmlNameSeparator));
    if (parser_ == nullptr) return ExplainXmlError(XML_ERROR_NO_MEMORY);
    GuardEntities();
    ConnectHandler();
    for (uint64_t fed = 0, parsed = 0;;) {
      const size_t unfinished = fed - parsed;
      if (unfinished > max_unbroken_bytes_) {
        return base::InvalidArgument(
            "{}: this tag or comment is longer than the limit of {} bytes; check that it is "
            "closed{}",
            Place(), max_unbroken_bytes_, HowToRaise(max_unbroken_bytes_, kMaxUnbrokenXmlBytes));
      }
      // An unfinished tag is scanned again, so the text must double for the work to stay linear.
      const size_t wanted = std::min(unfinished, max_unbroken_bytes_ - unfinished) + 1;
      ASSIGN_OR_RETURN(const size_t size, Feed(input, wanted));
      if (size == 0) return status_;
      fed += size;
      if (const XML_Index at = XML_GetCurrentByteIndex(parser_.get()); at > 0) parsed = at;
    }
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

  // Parses at least `wanted` more bytes if there are that many, and returns their number.
  absl::StatusOr<size_t> Feed(Input& input, size_t wanted) {
    const size_t room = std::max(wanted, kXmlReadBytes);
    auto* const buffer = static_cast<char*>(XML_GetBuffer(parser_.get(), static_cast<int>(room)));
    if (buffer == nullptr) return Failure();
    size_t size = 0;
    for (size_t more = 1; size < wanted && more != 0; size += more) {
      ASSIGN_OR_RETURN(more, input.Read(std::span(buffer, room).subspan(size)));
    }
    if (XML_ParseBuffer(parser_.get(), static_cast<int>(size), static_cast<int>(size == 0)) !=
        XML_STATUS_OK) {
      return Failure();
    }
    return size;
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
    return base::At(Place(), Explain(XML_GetErrorCode(parser_.get())));
  }

  absl::Status Explain(XML_Error error) const {
    if (memory_.exceeded()) {
      return base::InvalidArgument(
          "the XML's names, entities and attributes take more than the limit of {} bytes; split "
          "the document{}",
          memory_.limit_bytes(), HowToRaise(max_unbroken_bytes_, kMaxUnbrokenXmlBytes));
    }
    int at = 0;
    int size = 0;
    const char* text = XML_GetInputContext(parser_.get(), &at, &size);
    if (error == XML_ERROR_INVALID_TOKEN && text != nullptr && at < size &&
        base::DecodeUtf8({text + at, text + size}).size == 0) {
      return NotUtf8(text[at]);
    }
    return ExplainXmlError(error);
  }

  std::string name_;
  XmlHandler& handler_;
  size_t max_unbroken_bytes_;
  XmlMemory memory_;
  ExpatParser parser_{nullptr, XML_ParserFree};
  absl::Status status_;
  std::vector<XmlAttribute> attributes_;
  size_t depth_ = 0;
  size_t nesting_entities_ = 0;
};

std::string XmlName::Qualified() const {
  return prefix.empty() ? std::string(local) : fmt::format("{}:{}", prefix, local);
}

XmlReader::XmlReader(std::string name, XmlHandler& handler, size_t max_unbroken_bytes)
    : expat_(std::make_unique<Expat>(std::move(name), handler, max_unbroken_bytes)) {}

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
