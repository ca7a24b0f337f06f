// /api/backup.
#include "base/status.h"
#include "server/routes/handlers.h"
#include "server/routes/json_text.h"
#include "server/routes/versions.h"

namespace tercet::server::routes {
namespace {

Json BackupJson(const BackupInfo& backup) {
  Json json;
  json["backup"] = backup.number;
  if (!backup.source.empty()) {
    json["time"] = IsoTime(backup.time);
    json["source"] = backup.source;
    json["single_file"] = backup.single_file;
    json["head"] = backup.head;
    json["statements"] = backup.statements;
    json["bytes"] = backup.bytes;
  }
  if (!backup.damage.empty()) json["damage"] = backup.damage;
  return json;
}

absl::Status SendBackups(const Request& request) {
  const absl::StatusOr<std::vector<BackupInfo>> backups =
      ListBackups(request.options().backup_folder);
  Json list = Json::array();
  // The first backup makes the folder.
  if (absl::IsNotFound(backups.status())) return SendJson(request, list);
  RETURN_IF_ERROR(backups.status());
  for (const BackupInfo& backup : *backups) list.push_back(BackupJson(backup));
  return SendJson(request, list);
}

absl::Status SendNewBackup(Request& request) {
  RETURN_IF_ERROR(request.CheckWrite());
  RETURN_IF_ERROR(request.ReadOptionalForm());
  RETURN_IF_ERROR(RefuseConditions(request));
  // Ignoring one would leave the client believing that it chose the place, or what goes.
  for (size_t i = 0; i < request.form().size(); ++i) {
    if (request.form()[i].name == "check") continue;
    return base::InvalidArgument(
        "{}: a backup is of the whole store, and goes where the server's --backup-dir says; the "
        "only parameter is check",
        base::Excerpt(request.form()[i].name));
  }
  BackupOptions options = {.keep = request.options().backup_keep,
                           .stop = request.exchange().stop()};
  ASSIGN_OR_RETURN(options.check, request.form().Flag("check", /*if_missing=*/true));
  // It takes no place among the writes, which go on meanwhile.
  ASSIGN_OR_RETURN(const BackupReport report,
                   request.store().Backup(request.options().backup_folder, options));
  Json json = BackupJson(report.backup);
  json["bytes_copied"] = report.bytes_copied;
  json["bytes_reused"] = report.bytes_reused;
  json["backups_removed"] = report.backups_removed;
  json["warnings"] = report.warnings;
  json["duration_ms"] = std::chrono::round<std::chrono::milliseconds>(report.duration).count();
  return SendJson(request, json);
}

}  // namespace

absl::Status ServeBackup(Request& request) {
  if (request.options().backup_folder.empty()) {
    return base::PermissionDenied(
        "this server makes no backups; start it with --backup-dir DIR, or run tercet backup on its "
        "machine");
  }
  return request.exchange().method() == "POST" ? SendNewBackup(request) : SendBackups(request);
}

}  // namespace tercet::server::routes
