#include "support/manifest.h"

#include "base/status.h"
#include "rdf/vocabulary.h"
#include "support/read_statements.h"

namespace tercet::test {

absl::StatusOr<Manifest> Manifest::Read(const std::filesystem::path& path) {
  const Document document = Document::File(path);
  ASSIGN_OR_RETURN(const std::vector<Statement> statements, ReadStatements(document));
  Manifest manifest;
  manifest.folder_ = path.parent_path();
  manifest.folder_iri_ = document.base_iri.substr(0, document.base_iri.rfind('/') + 1);
  for (const Statement& statement : statements) {
    manifest.objects_[{statement.subject, statement.predicate}].push_back(statement.object);
    if (statement.object == Term::Iri(TERCET_MF "Manifest")) manifest.root_ = statement.subject;
  }
  if (manifest.root_.empty()) return base::InvalidArgument("{} has no mf:Manifest", path.native());
  return manifest;
}

std::vector<Term> Manifest::Entries() const { return Items(Object(root_, TERCET_MF "entries")); }

const std::vector<Term>& Manifest::Objects(const Term& subject, std::string_view predicate) const {
  static const std::vector<Term> kNone;
  const auto found = objects_.find({subject, Term::Iri(predicate)});
  return found == objects_.end() ? kNone : found->second;
}

Term Manifest::Object(const Term& subject, std::string_view predicate) const {
  const std::vector<Term>& objects = Objects(subject, predicate);
  return objects.empty() ? Term() : objects.front();
}

std::vector<Term> Manifest::Items(Term head) const {
  std::vector<Term> items;
  for (; head.is_blank(); head = Object(head, rdf::kRdfRest)) {
    items.push_back(Object(head, rdf::kRdfFirst));
  }
  return items;
}

std::string Manifest::TypeName(const Term& entry) const {
  const Term type = Object(entry, rdf::kRdfType);
  return std::string(type.value().substr(type.value().rfind('#') + 1));
}

std::filesystem::path Manifest::PathOf(const Term& iri) const {
  if (!iri.value().starts_with(folder_iri_)) return {};
  return folder_ / iri.value().substr(folder_iri_.size());
}

Document Manifest::DocumentOf(const Term& iri) const {
  const std::filesystem::path path = PathOf(iri);
  Document document = Document::File(path);
  if (const Term base = Object(root_, TERCET_MF "assumedTestBase"); !base.empty()) {
    document.base_iri = std::string(base.value()) + path.lexically_relative(folder_).native();
  }
  return document;
}

}  // namespace tercet::test
