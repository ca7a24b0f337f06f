// Store::Open.
#include "compaction/prune.h"
#include "store/state.h"
#include "tercet/store.h"

namespace tercet {

absl::StatusOr<Store> Store::Open(const std::filesystem::path& path, const OpenOptions& options) {
  auto state = std::make_shared<store::StoreState>();
  ASSIGN_OR_RETURN(state->engine, transaction::Engine::Open(path, options));
  compaction::InstallUpkeep(*state->engine);
  state->plans = std::make_unique<store::PlanCache>(state->engine->scratch());
  state->adjacency = std::make_unique<index::AdjacencyCache>(
      state->engine->config().adjacency_cache_bytes, state->engine->scratch());
  return Store(std::move(state));
}

}  // namespace tercet
