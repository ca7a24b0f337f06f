#include "dense/sample_file.h"

#include <fmt/core.h>

#include "base/status.h"
#include "dense/writer.h"
#include "source/inline_id.h"

namespace tercet::test {
namespace {

// Of the keys or terms of a table, so many are sought.
constexpr size_t kSoughtPerTable = 6;

void AppendWords(const void* words, size_t count, std::string& out) {
  out.append(static_cast<const char*>(words), count * sizeof(uint64_t));
}

absl::Status AppendRange(source::Cursor& cursor, const source::KeyRange& range, size_t width,
                         std::string& out) {
  constexpr size_t kRows = 300;
  static std::array<TermId, source::kMaxKeyWidth * kRows> ids;
  cursor.Seek(range);
  for (size_t rows = kRows; rows == kRows;) {
    ASSIGN_OR_RETURN(rows,
                     cursor.Next({&ids[0], &ids[kRows], &ids[2 * kRows], &ids[3 * kRows]}, kRows));
    for (size_t column = 0; column < width; ++column) AppendWords(&ids[column * kRows], rows, out);
  }
  return absl::OkStatus();
}

}  // namespace

void DenseContent::SetEntries(const EntrySet& entries) {
  for (const IndexOrder order : source::kAllOrders) {
    keys[static_cast<size_t>(order)] = KeysInOrder(entries, order);
  }
}

DenseContent RandomDenseContent(std::mt19937& random, size_t entries, uint32_t terms) {
  EntrySet all = {source::GraphEntry(RandomId(random, terms))};
  for (IdStatement entry : RandomEntries(random, entries, terms)) {
    // A second tag gives the column several bases.
    if (!entry.subject.empty() && random() % 3 == 0) entry.object = source::IntegerId(random() % 9);
    all.insert(entry);
  }
  DenseContent content;
  content.SetEntries(all);
  for (uint64_t sequence = 1; content.terms.size() < terms; ++sequence) {
    if (content.terms.size() == terms - 3) sequence += 2 * dense::kSequencesPerBlock;
    content.terms[sequence] =
        fmt::format("{}http://e/{}", sequence % 3 == 0 ? '\x10' : '\1', sequence);
  }
  content.catalog = {
      .commit = 7, .parents = {6, 2}, .author = "a", .prefixes = {{"e", "http://e/"}}};
  return content;
}

base::File WriteDenseContent(const DenseContent& content, size_t most_keys_per_part) {
  const std::filesystem::path folder = std::filesystem::temp_directory_path();
  const std::unique_ptr<dense::Writer> writer =
      Must(dense::Writer::Create(std::make_shared<base::Scratch>(64 * base::kMiB, folder)));
  std::mt19937 random(1);
  for (const IndexOrder order : source::kAllOrders) {
    std::vector<std::span<const source::Key>> parts = {{}};
    for (std::span rest(content.keys[static_cast<size_t>(order)]); !rest.empty();) {
      parts.push_back(rest.first(std::min(rest.size(), 1 + (random() % most_keys_per_part))));
      rest = rest.subspan(parts.back().size());
    }
    std::ranges::shuffle(parts, random);
    for (const std::span<const source::Key> keys : parts) {
      const std::unique_ptr<dense::KeyPartWriter> part = writer->NewKeyPart(order);
      for (const source::Key& key : keys) part->Add(key);
      writer->Add(order, *part);
    }
  }
  const std::unique_ptr<dense::TermWriter> terms = writer->NewTermPart();
  for (const auto& [sequence, term] : content.terms) {
    EXPECT_OK(terms->Add(sequence, rdf::TermView(term)));
  }
  writer->Add(*terms, content.terms.empty() ? 1 : content.terms.rbegin()->first + 1);
  base::File file = FileWith("");
  Must(writer->WriteTo(file, content.catalog));
  return file;
}

std::string BytesOf(const base::File& file) {
  std::string bytes(Must(file.Size()), '\0');
  Must(file.ReadAt(0, bytes));
  return bytes;
}

base::File FileWith(std::string_view bytes) {
  base::File file = Must(base::File::CreateTemporary(std::filesystem::temp_directory_path()));
  EXPECT_OK(file.WriteAt(0, bytes));
  return file;
}

dense::Region RegionOf(const dense::File& file, dense::Table table, dense::Region::Part part) {
  for (const dense::Region& region : file.regions()) {
    if (region.table == table && region.part == part) return region;
  }
  throw std::runtime_error("the file has no such region");
}

std::vector<DenseAnswer> AskEverything(const dense::File& file, const DenseContent& content) {
  std::vector<DenseAnswer> answers = {{dense::EncodeCatalog(file.catalog())}};
  answers.reserve(256);
  const auto ask = [&](const auto& question) {
    DenseAnswer& answer = answers.emplace_back();
    answer.status = question(answer.bytes);
  };
  for (const IndexOrder order : source::kAllOrders) {
    const std::vector<source::Key>& keys = content.keys[static_cast<size_t>(order)];
    const size_t width = source::LayoutOf(order).width;
    // It is used again after an error.
    const std::unique_ptr<source::Cursor> cursor = file.keys().OpenCursor(order);
    for (size_t i = 0; i < keys.size(); i += std::max<size_t>(keys.size() / kSoughtPerTable, 16)) {
      ask([&](std::string& out) -> absl::Status {
        const source::KeyRange range = source::KeyRange::WithPrefix(keys[i], 1 + (i % width));
        RETURN_IF_ERROR(AppendRange(*cursor, range, width, out));
        ASSIGN_OR_RETURN(const uint64_t count, file.keys().Count(order, {.first = keys[i]}));
        AppendWords(&count, 1, out);
        std::vector<bool> found;
        RETURN_IF_ERROR(file.keys().Contains(order, {&keys[i], 1}, found));
        out += found[0] ? 'y' : 'n';
        return absl::OkStatus();
      });
    }
    ask([&](std::string& out) { return AppendRange(*cursor, {}, width, out); });
  }
  size_t place = 0;
  for (const auto& entry : content.terms) {
    if (place++ % ((content.terms.size() / kSoughtPerTable) + 1) != 0) continue;
    const rdf::TermView term(entry.second);
    ask([&](std::string& out) -> absl::Status {
      TermId id;
      RETURN_IF_ERROR(file.terms().FindStored({&term, 1}, {&id, 1}));
      AppendWords(&id, 1, out);
      return absl::OkStatus();
    });
    ask([&](std::string& out) -> absl::Status {
      const TermId id(source::StoredTag(term), entry.first);
      source::TermList decoded;
      RETURN_IF_ERROR(file.terms().Decode({&id, 1}, decoded));
      out = decoded[0].encoded();
      return absl::OkStatus();
    });
  }
  ask([&](std::string& out) {
    return file.terms().Scan(0, [&](uint64_t sequence, rdf::TermView term) {
      AppendWords(&sequence, 1, out);
      out += term.encoded();
      return absl::OkStatus();
    });
  });
  return answers;
}

}  // namespace tercet::test
