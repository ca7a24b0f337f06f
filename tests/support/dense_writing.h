// Gives an engine a dense file, without the rest of a compaction.
#pragma once

#include "support/testing.h"
#include "transaction/turn.h"

namespace tercet::test {

inline void WriteDenseFile(transaction::Engine& engine) {
  const std::unique_ptr<transaction::Turn> turn = Must(transaction::Turn::Begin(engine, {}));
  const transaction::Version& version = turn->latest();
  const std::unique_ptr<dense::Writer> writer = Must(dense::Writer::Create(engine.scratch()));
  ASSERT_OK(writer->Copy(*version.source.keys, *version.dictionary, version.head.sequence_limit, {},
                         /*threads=*/1, {}));
  const transaction::DenseRecord record = Must(engine.dense_folder().Write(
      *writer, transaction::CatalogOf(turn->parent(), *version.source.prefixes, version.head.nfc)));
  ASSERT_OK(turn->SetDense(*turn->NewChangeSet(1, 0), record, /*terms_removed=*/0));
}

}  // namespace tercet::test
