// JSON, as the routes write it.
#pragma once

#include <fmt/core.h>

#include <chrono>
#include <ctime>
#include <nlohmann/json.hpp>
#include <string>

#include "server/routes/request.h"

namespace tercet::server::routes {

// Its members stay in the order in which they were set.
using Json = nlohmann::ordered_json;

// On one line. Bytes that are not UTF-8 become U+FFFD, where by default they would throw.
inline std::string JsonText(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

inline absl::Status SendJson(const Request& request, const Json& json) {
  return request.Send(kJsonType, JsonText(json) + '\n');
}

inline std::string IsoTime(std::chrono::system_clock::time_point time) {
  const auto second = std::chrono::floor<std::chrono::seconds>(time);
  const std::time_t since_1970 = std::chrono::system_clock::to_time_t(second);
  std::tm parts = {};
  gmtime_r(&since_1970, &parts);
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:06}Z", parts.tm_year + 1900,
                     parts.tm_mon + 1, parts.tm_mday, parts.tm_hour, parts.tm_min, parts.tm_sec,
                     std::chrono::floor<std::chrono::microseconds>(time - second).count());
}

// What every write reports.
inline Json CommitJson(const CommitInfo& commit) {
  Json json;
  json["commit"] = commit.number;
  json["changed"] = commit.changed;
  json["added"] = commit.added;
  json["removed"] = commit.removed;
  return json;
}

}  // namespace tercet::server::routes
