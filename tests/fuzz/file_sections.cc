#include "fuzz/file_sections.h"

#include <fcntl.h>

#include <algorithm>
#include <map>

#include "base/coding.h"
#include "base/hash.h"
#include "dense/file.h"
#include "dense/tail/record.h"
#include "fuzz/require.h"

namespace tercet::fuzz {
namespace {

using dense::Region;
using dense::Table;

constexpr size_t kWord = sizeof(uint64_t);
// A record of this size is read where it lies.
constexpr size_t kPaddingBytes = 64 << 10;
constexpr size_t kMostPaddedRecords = 3;

template <typename T>
std::string BytesOfValue(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof(value)};
}

// Uses up as many of `flips` as there are bytes.
void Flip(std::string& bytes, std::string_view& flips) {
  const size_t size = std::min(bytes.size(), flips.size());
  for (size_t i = 0; i < size; ++i) bytes[i] = static_cast<char>(bytes[i] ^ flips[i]);
  flips.remove_prefix(size);
}

template <typename T>
T Flipped(const T& value, std::string_view& flips) {
  std::string bytes = BytesOfValue(value);
  Flip(bytes, flips);
  return base::LoadUnaligned<T>(bytes.data());
}

class FileMaker {
 public:
  explicit FileMaker(const std::vector<Section>& sections) : sections_(sections) {
    std::string_view identity = Last(Section::Kind::kIdentity);
    identity_ = Flipped(uint64_t{0}, identity);
  }

  std::string Make() && {
    for (const Section& section : sections_) {
      if (section.kind == Section::Kind::kRegion) AddRegion(section.bytes);
    }
    for (const Region& region : regions_) {
      if (region.part == Region::Part::kIndex) SealIndex(region);
    }
    EndBase();
    for (const Section& section : sections_) {
      if (section.kind == Section::Kind::kEntry) AddEntry(section.bytes);
      if (section.kind == Section::Kind::kRecord) AddRecord(section.bytes);
    }
    SetSlots();
    return std::move(file_);
  }

 private:
  std::string_view Last(Section::Kind kind) const {
    const auto found =
        std::ranges::find(sections_.rbegin(), sections_.rend(), kind, &Section::kind);
    return found == sections_.rend() ? std::string_view() : found->bytes;
  }
  void PadTo(size_t multiple) { file_.resize((file_.size() + multiple - 1) / multiple * multiple); }
  uint64_t WordAt(uint64_t at) const { return base::LoadUnaligned<uint64_t>(&file_[at]); }
  void AppendSealed(std::string bytes) {
    dense::Seal(bytes, identity_, file_.size());
    file_ += bytes;
  }

  void AddRegion(std::string_view bytes) {
    if (bytes.size() < 2) return;
    Region region = {static_cast<Table>(static_cast<uint8_t>(bytes[0])),
                     static_cast<Region::Part>(static_cast<uint8_t>(bytes[1])), file_.size()};
    bytes.remove_prefix(2);
    region.count = base::TakeVarint(bytes).value_or(0);
    if (region.table == Table::kCatalog) {
      AppendSealed(std::string(bytes));
    } else {
      file_ += bytes;
    }
    region.bytes = file_.size() - region.offset;
    regions_.push_back(region);
    PadTo(kWord);
  }

  void SealIndex(const Region& index) {
    size_t width = index.table == Table::kLookup ? 2 : 0;
    if (static_cast<size_t>(index.table) < source::kOrderCount) {
      width = source::LayoutOf(static_cast<IndexOrder>(index.table)).width;
    }
    const auto blocks = std::ranges::find_if(regions_, [&](const Region& region) {
      return region.table == index.table && region.part == Region::Part::kBlocks;
    });
    if (blocks == regions_.end() || index.count > index.bytes) return;
    const dense::IndexLayout layout(index.count, width);
    if (layout.bytes() > index.bytes) return;
    for (const dense::IndexLayout::Level& level : layout.levels()) {
      const size_t entry_bytes = level.entry_words * kWord;
      uint64_t node = index.offset + level.offset;
      for (uint64_t left = level.entries; left > 0; node += level.node_words * kWord) {
        const uint64_t entries = std::min<uint64_t>(dense::kEntriesPerNode, left);
        left -= entries;
        for (uint64_t i = 0; level.offset == 0 && i < entries; ++i) {
          const uint64_t fields = node + (i * entry_bytes) + (width * kWord);
          const std::string_view block = std::string_view(file_).substr(
              std::min(blocks->offset + WordAt(fields), file_.size()),
              WordAt(fields + entry_bytes) - WordAt(fields));
          base::StoreUnaligned(base::Hash(block),
                               &file_[fields + (dense::IndexLayout::kChecksum * kWord)]);
        }
        std::string bytes = file_.substr(node, (entries + 1) * entry_bytes);
        dense::Seal(bytes, identity_, node);
        file_.replace(node, bytes.size(), bytes);
      }
    }
  }

  void EndBase() {
    std::string directory = dense::EncodeDirectory(regions_);
    const uint64_t least = file_.size() + std::max(dense::kPageBytes, directory.size() + kWord);
    base_bytes_ = (least + dense::kPageBytes - 1) / dense::kPageBytes * dense::kPageBytes;
    std::string_view flips = Last(Section::Kind::kDirectory);
    const dense::Header header = {identity_, file_.size(), regions_.size(), base_bytes_};
    file_.replace(0, dense::kPageBytes, dense::EncodeHeader(Flipped(header, flips)));
    Flip(directory, flips);
    AppendSealed(directory);
    file_.resize(base_bytes_);
  }

  void AddEntry(std::string_view bytes) {
    if (bytes.empty()) return;
    const char first = bytes[0];
    bytes.remove_prefix(1);
    const std::string_view key = base::TakeSized(bytes).value_or("");
    offsets_[static_cast<char>(first & 0x7F) + std::string(key)] = entries_.size();
    entries_ += first;
    base::AppendVarint(key.size(), entries_);
    base::AppendVarint(bytes.size(), entries_);
    entries_.append(key).append(bytes);
  }

  void AddRecord(std::string_view flips) {
    if (Flipped(uint8_t{0}, flips) % 2 == 1 && ++padded_records_ <= kMostPaddedRecords) {
      // It deletes a key that no store has.
      const auto first = static_cast<char>(static_cast<int>(kv::Family::kMeta) | 0x80);
      AddEntry(first + ("\1~" + std::string(kPaddingBytes, '~')));
    }
    const dense::RecordHeader header = {entries_.size(), offsets_.size(), 1};
    std::string table;
    for (const auto& entry : std::exchange(offsets_, {})) {
      table += BytesOfValue(entry.second).substr(0, header.offset_bytes());
    }
    const dense::RecordPlace place = {identity_, file_.size()};
    AppendSealed(BytesOfValue(Flipped(header, flips)));
    Flip(table, flips);
    Flip(entries_, flips);
    const std::string body = std::exchange(entries_, {}) + table;
    file_ += body;
    for (uint64_t page = 0; page < header.pages(); ++page) {
      file_ += BytesOfValue(place.Checksum(
          page, std::string_view(body).substr(page * dense::kPageBytes, dense::kPageBytes)));
    }
  }

  void SetSlots() {
    std::string_view flips = Last(Section::Kind::kSlots);
    const dense::Slot slots[] = {Flipped(dense::Slot{0, base_bytes_}, flips),
                                 Flipped(dense::Slot{1, file_.size()}, flips)};
    for (size_t i = 0; i < dense::kSlotOffsets.size(); ++i) {
      std::string bytes = dense::EncodeSlot(slots[i], identity_);
      bytes.back() = Flipped(bytes.back(), flips);
      file_.replace(dense::kSlotOffsets[i], bytes.size(), bytes);
    }
  }

  const std::vector<Section>& sections_;
  uint64_t identity_ = 0;
  std::string file_ = std::string(dense::kFirstRegionOffset, '\0');
  std::vector<Region> regions_;
  uint64_t base_bytes_ = 0;
  // Of the record that comes next. The offsets are by family and key.
  std::string entries_;
  std::map<std::string, uint64_t> offsets_;
  size_t padded_records_ = 0;
};

}  // namespace

std::vector<Section> SplitSections(std::string_view input) {
  std::vector<Section> sections;
  while (!input.empty()) {
    const auto kind = static_cast<Section::Kind>(input[0]);
    input.remove_prefix(1);
    const std::optional<std::string_view> bytes = base::TakeSized(input);
    if (!bytes) break;
    sections.push_back({kind, std::string(*bytes)});
  }
  return sections;
}

std::string JoinSections(const std::vector<Section>& sections) {
  std::string input;
  for (const Section& section : sections) {
    input += static_cast<char>(section.kind);
    base::AppendSized(section.bytes, input);
  }
  return input;
}

std::vector<Section> TakeApart(const std::filesystem::path& path) {
  const std::string content = test::ReadFile(path);
  const std::string_view bytes = content;
  const auto file = Must(dense::File::Open(Must(base::File::Open(path, O_RDONLY))));
  const dense::Header& header = file->header();
  std::vector<Section> sections = {
      {Section::Kind::kIdentity, BytesOfValue(header.identity)},
      {Section::Kind::kDirectory, std::string(sizeof(header) + (2 * sizeof(Region)), '\0')},
      {Section::Kind::kSlots, std::string((2 * sizeof(dense::Slot)) + 2, '\0')}};
  for (const Region& region : file->regions()) {
    std::string section = {static_cast<char>(region.table), static_cast<char>(region.part)};
    base::AppendVarint(region.count, section);
    const size_t seal = region.table == Table::kCatalog ? dense::kSealBytes : 0;
    section += bytes.substr(region.offset, region.bytes - seal);
    sections.push_back({Section::Kind::kRegion, std::move(section)});
  }
  for (dense::RecordPlace place = {header.identity, header.base_bytes};
       place.offset < bytes.size();) {
    const dense::RecordHeader record =
        dense::DecodeRecordHeader(bytes.substr(place.offset), place, bytes.size()).value();
    dense::Entry entry;
    for (std::string_view rest = bytes.substr(place.body(), record.entry_bytes);
         dense::ParseEntry(rest, entry); rest.remove_prefix(entry.bytes)) {
      std::string section(1, rest[0]);
      base::AppendSized(entry.name.key, section);
      sections.push_back({Section::Kind::kEntry, section.append(entry.value)});
    }
    sections.push_back({Section::Kind::kRecord, std::string(1 + sizeof(record) + kWord, '\0')});
    place.offset += record.record_bytes();
  }
  return sections;
}

std::string PutTogether(const std::vector<Section>& sections) { return FileMaker(sections).Make(); }

}  // namespace tercet::fuzz
