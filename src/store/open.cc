// Store::Open.
#include "compaction/compactor.h"
#include "compaction/vacuum.h"
#include "store/state.h"
#include "tercet/store.h"

namespace tercet {

absl::StatusOr<Store> Store::Open(const std::filesystem::path& path, const OpenOptions& options) {
  auto state = std::make_shared<store::StoreState>();
  auto background = std::make_shared<compaction::Background>();
  OpenOptions watched = options;
  // It may tell of damage to the dense file, which is then rebuilt.
  watched.on_warning = [background, listener = options.on_warning](const absl::Status& warning) {
    background->Wake();
    if (listener) listener(warning);
  };
  ASSIGN_OR_RETURN(state->engine, transaction::Engine::Open(path, watched));
  state->reasoner = std::make_unique<reason::Reasoner>(*state->engine);
  state->engine->SetInferrer(std::bind_front(&reason::Reasoner::Infer, state->reasoner.get()));
  if (state->engine->is_file()) {
    compaction::InstallFileUpkeep(*state->engine);
  } else if (!state->engine->read_only()) {
    state->compactor =
        std::make_unique<compaction::Compactor>(*state->engine, std::move(background));
  }
  state->plans = std::make_unique<store::PlanCache>(state->engine->scratch());
  state->adjacency = std::make_unique<index::AdjacencyCache>(
      state->engine->config().adjacency_cache_bytes, state->engine->scratch());
  return Store(std::move(state));
}

}  // namespace tercet
