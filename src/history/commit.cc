#include "history/commit.h"

#include <algorithm>
#include <random>

#include "base/coding.h"
#include "base/hash.h"
#include "base/status.h"

namespace tercet::history {
namespace {

void AppendList(std::span<const uint64_t> numbers, std::string& out) {
  base::AppendVarint(numbers.size(), out);
  for (const uint64_t number : numbers) base::AppendVarint(number, out);
}

void AppendCounts(const index::Counts& counts, std::string& out) {
  for (const uint64_t count : {counts.triples, counts.quads, counts.graphs}) {
    base::AppendVarint(count, out);
  }
}

// The fields that are the same in every store that has the commit.
void AppendDescription(const CommitRecord& commit, std::string& out) {
  base::AppendVarint(commit.time_us, out);
  base::AppendVarint(commit.statements_added, out);
  base::AppendVarint(commit.statements_removed, out);
  AppendCounts(commit.totals, out);
  base::AppendSized(commit.author, out);
  base::AppendSized(commit.message, out);
}

// Once anything is cut short, it gives zeros and is no longer ok.
class FieldReader {
 public:
  explicit FieldReader(std::string_view record) : rest_(record) {}

  bool ok() const { return ok_; }

  uint64_t Number() { return Checked(base::TakeVarint(rest_)); }
  std::string_view Text() { return Checked(base::TakeSized(rest_)); }
  index::Counts Counts() { return {Number(), Number(), Number()}; }
  std::vector<uint64_t> List() {
    std::vector<uint64_t> numbers;
    for (uint64_t left = Number(); left > 0 && ok_; --left) numbers.push_back(Number());
    return numbers;
  }

 private:
  template <typename T>
  T Checked(std::optional<T> value) {
    ok_ = ok_ && value.has_value();
    return value.value_or(T());
  }

  std::string_view rest_;
  bool ok_ = true;
};

bool IsSound(const CommitRecord& commit) {
  const auto earlier = [&](uint64_t other) { return other < commit.number; };
  // In the year 2255. A time much later than that overflows the clock's nanoseconds.
  constexpr uint64_t kLatestTimeUs = uint64_t{1} << 53;
  return commit.time_us <= kLatestTimeUs && !commit.parents.empty() &&
         std::ranges::all_of(commit.parents, earlier) &&
         std::ranges::all_of(commit.merged, earlier) && earlier(commit.base) &&
         (commit.on_trunk() || commit.fork <= commit.base) &&
         (commit.layout != Layout::kImplied || (commit.on_trunk() && commit.base == 0));
}

}  // namespace

std::string CommitKey(uint64_t number) {
  std::string key;
  base::AppendBigEndian(number, key);
  return key;
}

std::string HashKey(const CommitHash& hash) {
  return std::string(kHashKeyStart).append(hash.data(), hash.size());
}

std::string EncodeCommit(const CommitRecord& commit) {
  std::string record(commit.hash.data(), commit.hash.size());
  AppendDescription(commit, record);
  AppendList(commit.parents, record);
  base::AppendVarint(commit.base, record);
  base::AppendVarint(commit.fork, record);
  AppendList(commit.merged, record);
  base::AppendVarint(static_cast<uint64_t>(commit.layout), record);
  AppendCounts(commit.added, record);
  AppendCounts(commit.removed, record);
  return record;
}

absl::StatusOr<CommitRecord> DecodeCommit(uint64_t number, std::string_view record) {
  CommitRecord commit = {.number = number};
  record.remove_prefix(record.copy(commit.hash.data(), commit.hash.size()));
  FieldReader fields(record);
  commit.time_us = fields.Number();
  commit.statements_added = fields.Number();
  commit.statements_removed = fields.Number();
  commit.totals = fields.Counts();
  commit.author = fields.Text();
  commit.message = fields.Text();
  commit.parents = fields.List();
  commit.base = fields.Number();
  commit.fork = fields.Number();
  commit.merged = fields.List();
  const uint64_t layout = fields.Number();
  commit.layout = static_cast<Layout>(layout);
  commit.added = fields.Counts();
  commit.removed = fields.Counts();
  if (fields.ok() && layout <= static_cast<uint64_t>(Layout::kImplied) && IsSound(commit)) {
    return commit;
  }
  return base::DataLoss("the record of commit {} is damaged; restore the store from a backup",
                        number);
}

void SetHash(std::span<const CommitHash> parents, CommitRecord& commit) {
  std::string content;
  AppendDescription(commit, content);
  for (const CommitHash& parent : parents) content.append(parent.data(), parent.size());
  // The change is in this store's IDs, which mean nothing elsewhere. These bits stand for it.
  thread_local std::random_device device;
  std::uniform_int_distribution<uint64_t> any;
  base::AppendBigEndian(any(device), content);
  base::AppendBigEndian(any(device), content);
  commit.hash = base::WideHash(content);
}

std::string HashText(const CommitHash& hash) {
  return fmt::format("{:016x}{:016x}", base::LoadBigEndian(hash.data()),
                     base::LoadBigEndian(&hash[8]));
}

absl::Status WriteCommit(const CommitRecord& commit, kv::ChangeSet& changes) {
  const std::unique_ptr<kv::SortedWriter> writer = changes.NewWriter(kv::Family::kLog);
  RETURN_IF_ERROR(writer->Put(CommitKey(commit.number), EncodeCommit(commit)));
  RETURN_IF_ERROR(writer->Put(HashKey(commit.hash), CommitKey(commit.number)));
  return writer->Finish();
}

}  // namespace tercet::history
