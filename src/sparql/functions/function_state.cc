#include "sparql/functions/function_state.h"

#include <openssl/rand.h>

#include <algorithm>
#include <random>

#include "base/hash.h"

namespace tercet::sparql {

FunctionState& FunctionState::Of(Context& context) {
  std::shared_ptr<FunctionState>& state = context.function_state();
  if (state == nullptr) state = std::make_shared<FunctionState>();
  return *state;
}

uint64_t FunctionState::RandomBits() {
  if (random_words_.empty()) {
    constexpr int kWords = 256;
    random_words_.resize(kWords);
    if (RAND_bytes(reinterpret_cast<unsigned char*>(random_words_.data()), kWords * 8) != 1) {
      std::random_device device;
      for (uint64_t& word : random_words_) word = uint64_t{device()} << 32 | device();
    }
  }
  const uint64_t word = random_words_.back();
  random_words_.pop_back();
  return word;
}

bool FunctionState::ExtendsLastBatch(const Batch& batch) const {
  if (batch.size != last_size_) return false;
  ptrdiff_t added = 0;
  for (const Batch::Column& column : batch.columns) {
    added +=
        std::count_if(column.ids, column.ids + batch.size, [](TermId id) { return !id.empty(); });
  }
  for (const auto& [variable, last] : last_columns_) {
    const TermId* ids = batch.Get(variable);
    for (size_t row = 0; row < batch.size; ++row) {
      if (last[row].empty()) continue;
      if (last[row] != ids[row]) return false;
      --added;
    }
  }
  return added > 0;
}

void FunctionState::EnterBatch(const Batch& batch) {
  if (!ExtendsLastBatch(batch)) first_solution_ += last_size_;
  last_size_ = batch.size;
  last_columns_.clear();
  for (const Batch::Column& column : batch.columns) {
    last_columns_.emplace_back(column.variable, std::vector(column.ids, column.ids + batch.size));
  }
}

const rdf::BlankScope& FunctionState::blank_scope() {
  return blank_scope_ ? *blank_scope_ : blank_scope_.emplace();
}

rdf::TermView FunctionState::NewBlank(std::string& out) {
  return blank_scope().Relabel(std::to_string(blank_count_++), out);
}

rdf::TermView FunctionState::NamedBlank(uint32_t row, std::string_view name, std::string& out) {
  return blank_scope().Relabel(
      std::to_string(first_solution_ + row) + 'n' + std::to_string(base::Hash(name)), out);
}

}  // namespace tercet::sparql
