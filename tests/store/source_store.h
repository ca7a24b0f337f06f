// A store that is read from a chosen kind of source, so that one test can run on each.
#pragma once

#include <array>
#include <optional>
#include <ostream>
#include <span>
#include <string>

#include "store/fixture.h"

namespace tercet::test {

enum class SourceKind : uint8_t { kRocksDb, kDense, kDenseWithChanges, kSingleFile };
inline constexpr std::array kSourceKinds = {SourceKind::kRocksDb, SourceKind::kDense,
                                            SourceKind::kDenseWithChanges, SourceKind::kSingleFile};

// It can be part of a test's name.
std::string SourceName(SourceKind kind);
inline void PrintTo(SourceKind kind, std::ostream* out) { *out << SourceName(kind); }

// Gives a store in a folder the dense file of main's head. It is much quicker than Store::Compact.
void WriteDenseFile(const Store& store);
// Whether scans of main's head come to be answered without RocksDB, by RocksDB's own count.
bool ScansWithoutRocksDb(const Store& store);

// Fill and Settle fail the test unless the store is then read as its kind says.
class SourceStore {
 public:
  // `options` must have a config.
  explicit SourceStore(SourceKind kind, OpenOptions options = SmallestBudget());

  SourceKind kind() const { return kind_; }
  // Opens the store, unless it is open.
  Store& store();
  void Reopen();

  // Makes these all that main holds. With changes, the file lacks half of the statements, and has
  // others that are like them.
  void Fill(std::span<const Statement> statements, std::span<const Term> graphs);
  // Call it after each write of the test's own. With changes, the file is renewed now and then.
  void Settle();
  // Call it last. A kind with changes must have had some at one Settle in five, and no other any.
  void ExpectChangesWereRead() const;

 private:
  bool has_changes() const {
    return kind_ == SourceKind::kDenseWithChanges || kind_ == SourceKind::kSingleFile;
  }
  void RenewFile();
  void Replace(std::span<const Statement> statements, std::span<const Term> graphs);
  void ExpectSource();

  SourceKind kind_;
  OpenOptions options_;
  TempDir dir_;
  std::optional<Store> store_;
  size_t fills_ = 0;
  size_t settles_ = 0;
  size_t settles_with_changes_ = 0;
};

}  // namespace tercet::test
