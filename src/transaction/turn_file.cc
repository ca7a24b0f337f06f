// How a turn's writes reach a .tercet file: appended to its tail, or together with a new base.
#include <absl/cleanup/cleanup.h>

#include "base/status.h"
#include "transaction/store_file.h"
#include "transaction/turn.h"

namespace tercet::transaction {

absl::Status Turn::Append(kv::ChangeSet& changes, const Head& head,
                          std::shared_ptr<const Prefixes> prefixes, bool sync) {
  RETURN_IF_ERROR(changes.Apply(sync));
  engine_.PublishFile(engine_.file_->Latest(), head, std::move(prefixes));
  latest_ = engine_.Latest();
  return absl::OkStatus();
}

absl::Status Turn::HoldBack(kv::ChangeSet& changes, const Head& head,
                            std::shared_ptr<const Prefixes> prefixes) {
  Version next = *latest_;
  ASSIGN_OR_RETURN(next.snapshot, StoreFile::Preview(*latest_->snapshot, changes));
  next.head = head;
  next.source.prefixes = std::move(prefixes);
  // Its spans must not be cached for others, since it may never be written.
  next.history = std::make_shared<const history::History>(
      next.snapshot, head.history, next.source.keys,
      std::make_shared<history::SpanCache>(engine_.scratch()));
  latest_ = std::make_shared<const Version>(std::move(next));
  return absl::OkStatus();
}

absl::Status Turn::WriteWithBase(const std::function<absl::StatusOr<dense::Writer*>()>& prepare,
                                 const std::stop_token& stop) {
  holds_back_ = true;
  const absl::Cleanup end = [this] {
    holds_back_ = false;
    latest_ = engine_.Latest();
  };
  ASSIGN_OR_RETURN(dense::Writer* const writer, prepare());
  const Head& head = latest_->head;
  ASSIGN_OR_RETURN(const history::CommitRecord main, history().GetKept(head.history.main));
  RETURN_IF_ERROR(engine_.file_->Replace(*writer,
                                         CatalogOf(main, *latest_->source.prefixes, head.nfc),
                                         *latest_->snapshot, head, stop));
  return engine_.ReadFile();
}

absl::Status Turn::RewriteFile(const PrepareBase& prepare, const std::stop_token& stop) {
  std::unique_ptr<dense::Writer> writer;
  return WriteWithBase(
      [&]() -> absl::StatusOr<dense::Writer*> {
        ASSIGN_OR_RETURN(writer, prepare());
        return writer.get();
      },
      stop);
}

}  // namespace tercet::transaction
