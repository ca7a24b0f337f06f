// The column families of a store.
#pragma once

#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace tercet::kv {

enum class Family : uint8_t {
  // The index, in the sequence of IndexOrder.
  kSpo,
  kPos,
  kOsp,
  kGspo,
  kGpos,
  kGosp,
  kSpog,
  kPosg,
  kOspg,
  kGraphs,
  // Inferred triples.
  kDerived,
  kDerivedPos,
  kDerivedOsp,
  // The dictionary.
  kStr2Id,
  kId2Str,
  // The commits, and what each changed.
  kLog,
  kChanges,
  // A few records about the whole store, in the family that RocksDB always has.
  kMeta,
  // What inference keeps beside its triples.
  kReasoner,
};

inline constexpr size_t kFamilyCount = static_cast<size_t>(Family::kReasoner) + 1;

using FamilySet = std::bitset<kFamilyCount>;

inline constexpr std::array<std::string_view, kFamilyCount> kFamilyNames = {
    "spo",    "pos",  "osp",     "gspo",    "gpos",        "gosp",        "spog",
    "posg",   "ospg", "graphs",  "derived", "derived_pos", "derived_osp", "str2id",
    "id2str", "log",  "changes", "default", "reasoner"};

constexpr std::string_view NameOf(Family family) {
  return kFamilyNames[static_cast<size_t>(family)];
}

}  // namespace tercet::kv
