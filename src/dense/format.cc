#include "dense/format.h"

#include <lzma.h>

#include <bit>

#include "base/coding.h"
#include "base/hash.h"
#include "base/status.h"

namespace tercet::dense {
namespace {

static_assert(sizeof(Region) == 32 && sizeof(Header) == 32, "they are stored as they are");

constexpr size_t kVersionAt = kMagic.size();
constexpr size_t kPageSizeAt = kVersionAt + sizeof(uint32_t);
constexpr size_t kFieldsAt = kPageSizeAt + sizeof(uint32_t);
constexpr size_t kHeaderCrcAt = kPageBytes - sizeof(uint64_t);

uint64_t Crc64(std::string_view bytes, uint64_t before = 0) {
  return lzma_crc64(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size(), before);
}

template <typename T>
void AppendFixed(const T& value, std::string& out) {
  out.append(reinterpret_cast<const char*>(&value), sizeof(value));
}

// Remembers whether anything was cut short.
struct FieldReader {
  uint64_t Number() {
    const std::optional<uint64_t> number = base::TakeVarint(rest);
    whole &= number.has_value();
    return number.value_or(0);
  }
  std::string Text() {
    const std::optional<std::string_view> text = base::TakeSized(rest);
    whole &= text.has_value();
    return std::string(text.value_or(""));
  }

  std::string_view rest;
  bool whole = true;
};

}  // namespace

void Seal(std::string& bytes, uint64_t identity, uint64_t offset) {
  AppendFixed(base::Hash(bytes, identity + offset), bytes);
}

bool IsSealed(std::string_view bytes, uint64_t identity, uint64_t offset) {
  if (bytes.size() < kSealBytes) return false;
  bytes.remove_suffix(kSealBytes);
  return base::LoadUnaligned<uint64_t>(bytes.data() + bytes.size()) ==
         base::Hash(bytes, identity + offset);
}

uint64_t LookupHash(uint64_t hash, uint64_t terms) {
  return hash >> (63 - std::min<int>(std::bit_width(terms), 62));
}

std::string EncodeHeader(const Header& header) {
  std::string page(kMagic);
  AppendFixed(kFileVersion, page);
  AppendFixed(static_cast<uint32_t>(kPageBytes), page);
  AppendFixed(header, page);
  page.resize(kHeaderCrcAt);
  AppendFixed(Crc64(page), page);
  return page;
}

absl::StatusOr<Header> DecodeHeader(std::string_view page, std::string_view name) {
  if (!page.starts_with(kMagic)) {
    return base::DataLoss(
        "{} is not a .tercet file, or its start is damaged; tercet pack writes such files", name);
  }
  if (page.size() < kPageBytes ||
      base::LoadUnaligned<uint64_t>(&page[kHeaderCrcAt]) != Crc64(page.substr(0, kHeaderCrcAt))) {
    return base::DataLoss("the header of {} is damaged; get a sound copy of the file", name);
  }
  const auto version = base::LoadUnaligned<uint32_t>(&page[kVersionAt]);
  if (version != kFileVersion || base::LoadUnaligned<uint32_t>(&page[kPageSizeAt]) != kPageBytes) {
    return base::FailedPrecondition(
        "{} has format version {}, and this release reads version {}; upgrade Tercet", name,
        version, kFileVersion);
  }
  return base::LoadUnaligned<Header>(&page[kFieldsAt]);
}

std::string EncodeSlot(const Slot& slot, uint64_t identity) {
  std::string bytes;
  AppendFixed(slot, bytes);
  AppendFixed(Crc64(bytes, identity), bytes);
  return bytes;
}

std::optional<Slot> DecodeSlot(std::string_view bytes, uint64_t identity) {
  if (bytes.size() < Slot::kBytes) return std::nullopt;
  const auto slot = base::LoadUnaligned<Slot>(bytes.data());
  if (!bytes.starts_with(EncodeSlot(slot, identity))) return std::nullopt;
  return slot;
}

std::string EncodeDirectory(std::span<const Region> regions) {
  std::string bytes;
  for (const Region& region : regions) AppendFixed(region, bytes);
  return bytes;
}

std::vector<Region> DecodeDirectory(std::string_view bytes) {
  std::vector<Region> regions;
  for (; bytes.size() >= sizeof(Region); bytes.remove_prefix(sizeof(Region))) {
    regions.push_back(base::LoadUnaligned<Region>(bytes.data()));
  }
  return regions;
}

std::string EncodeCatalog(const Catalog& catalog) {
  std::string bytes;
  for (const uint64_t number :
       {catalog.sequence_limit, catalog.terms, catalog.triples, catalog.quads, catalog.graphs,
        uint64_t{catalog.nfc}, catalog.commit, catalog.time_us, catalog.statements_added,
        catalog.statements_removed}) {
    base::AppendVarint(number, bytes);
  }
  base::AppendSized({catalog.hash.data(), catalog.hash.size()}, bytes);
  base::AppendSized(catalog.author, bytes);
  base::AppendSized(catalog.message, bytes);
  base::AppendVarint(catalog.parents.size(), bytes);
  for (const uint64_t parent : catalog.parents) base::AppendVarint(parent, bytes);
  base::AppendVarint(catalog.prefixes.size(), bytes);
  for (const auto& [name, iri] : catalog.prefixes) {
    base::AppendSized(name, bytes);
    base::AppendSized(iri, bytes);
  }
  return bytes;
}

std::optional<Catalog> DecodeCatalog(std::string_view bytes) {
  FieldReader in = {bytes};
  Catalog catalog;
  uint64_t nfc = 0;
  for (uint64_t* number : {&catalog.sequence_limit, &catalog.terms, &catalog.triples,
                           &catalog.quads, &catalog.graphs, &nfc, &catalog.commit, &catalog.time_us,
                           &catalog.statements_added, &catalog.statements_removed}) {
    *number = in.Number();
  }
  catalog.nfc = nfc != 0;
  const std::string hash = in.Text();
  if (hash.size() != catalog.hash.size()) return std::nullopt;
  hash.copy(catalog.hash.data(), hash.size());
  catalog.author = in.Text();
  catalog.message = in.Text();
  for (uint64_t left = in.Number(); left > 0 && in.whole; --left) {
    catalog.parents.push_back(in.Number());
  }
  for (uint64_t left = in.Number(); left > 0 && in.whole; --left) {
    std::string name = in.Text();
    catalog.prefixes[std::move(name)] = in.Text();
  }
  if (!in.whole) return std::nullopt;
  return catalog;
}

}  // namespace tercet::dense
