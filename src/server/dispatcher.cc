#include "server/dispatcher.h"

#include <algorithm>
#include <exception>
#include <new>

#include "base/status.h"
#include "server/http/header_text.h"

namespace tercet::server {
namespace {

constexpr std::chrono::seconds kLongestWait(60);
// What logs and metrics show, by custom, where the client left before the response began.
constexpr int kClientLeft = 499;

bool AllowsMethod(std::string_view methods, std::string_view method) {
  while (!methods.empty()) {
    const std::string_view item = methods.substr(0, methods.find(','));
    const std::string_view allowed = WithoutBlanks(item);
    if (allowed == method || (allowed == "GET" && method == "HEAD")) return true;
    methods.remove_prefix(std::min(methods.size(), item.size() + 1));
  }
  return false;
}

absl::Status ServeHealth(Exchange& exchange) {
  exchange.SetHeader("Content-Type", "text/plain; charset=utf-8");
  exchange.SetHeader("Cache-Control", "no-store");
  return exchange.Write("ok\n");
}

}  // namespace

Dispatcher::Dispatcher(Store store, ServerOptions options, const ServerLimits& limits,
                       bool loopback, std::function<size_t()> count_connections)
    : service_{.store = std::move(store),
               .options = std::move(options),
               .max_text_bytes = limits.text_bytes},
      limits_(limits),
      count_connections_(std::move(count_connections)),
      access_(service_.options, loopback),
      requests_("requests", limits.requests, 0),
      queries_("queries", limits.queries, limits.waiting),
      downloads_("downloads", std::max(1U, limits.queries / 2), limits.waiting / 4),
      writes_("writes", 1, limits.waiting),
      unrouted_(metrics_.Add("other")),
      log_(service_.options) {
  service_.begin_query = [this](Exchange& exchange) { return Enter(queries_, exchange); };
  service_.begin_download = [this](Exchange& exchange) {
    RETURN_IF_ERROR(Enter(downloads_, exchange));
    return Enter(queries_, exchange);
  };
  service_.check_write = [this](Exchange& exchange) { return access_.CheckWrite(exchange); };
  service_.begin_write = [this](Exchange& exchange) {
    RETURN_IF_ERROR(access_.CheckWrite(exchange));
    return Enter(writes_, exchange);
  };
  const auto page = [this](Exchange& exchange) { return pages_.Serve(exchange); };
  const auto metrics = [this](Exchange& exchange) { return ServeMetrics(exchange); };
  constexpr std::string_view kGet = "GET, HEAD";
  endpoints_ = {{.path = "/health",
                 .methods = kGet,
                 .serve = ServeHealth,
                 .needs_token = false,
                 .urgent = true},
                {.path = "/metrics", .methods = kGet, .serve = metrics},
                {.path = "/", .methods = kGet, .serve = page, .needs_token = false},
                {.path = "/assets/*", .methods = kGet, .serve = page, .needs_token = false}};
  const std::vector<Route> routes = StoreRoutes();
  endpoints_.reserve(endpoints_.size() + routes.size());
  for (const Route& route : routes) {
    endpoints_.push_back({route.path, route.methods, [this, route](Exchange& exchange) {
                            return route.serve(service_, exchange);
                          }});
  }
  for (Endpoint& endpoint : endpoints_) endpoint.series = &metrics_.Add(endpoint.path);
}

const Dispatcher::Endpoint* Dispatcher::Find(std::string_view path) const {
  const auto found = std::ranges::find_if(endpoints_, [path](const Endpoint& endpoint) {
    const std::string_view pattern = endpoint.path;
    return pattern.ends_with("/*") ? path.starts_with(pattern.substr(0, pattern.size() - 1))
                                   : path == pattern;
  });
  return found == endpoints_.end() ? nullptr : &*found;
}

void Dispatcher::Handle(HttpExchange& exchange, const absl::Status& verdict) {
  const Endpoint* endpoint = Find(exchange.path());
  absl::Status outcome = verdict;
  if (endpoint != nullptr && endpoint->urgent) {
    exchange.SetDeadline(exchange.arrival());
  } else if (requests_.TryEnter()) {
    exchange.Hold(requests_);
  } else {
    exchange.SetDeadline(exchange.arrival());
    outcome.Update(base::Unavailable("the server is busy; try again later"));
  }
  access_.AddCorsHeaders(exchange);
  try {
    if (outcome.ok()) outcome = NameTimeLimit(exchange, Run(endpoint, exchange));
  } catch (const std::bad_alloc&) {
    outcome = base::ResourceExhausted("the server is out of memory; lower its --memory");
  } catch (const std::exception& error) {
    outcome = base::Internal("unexpected failure: {}", error.what());
  }
  // The places go before the last bytes do, so that a client which has its answer finds them free.
  exchange.Release(queries_);
  exchange.Release(downloads_);
  exchange.Release(writes_);

  const bool streamed = exchange.response().begun();
  outcome = exchange.Finish(std::move(outcome));
  const int status =
      !streamed && absl::IsCancelled(outcome) ? kClientLeft : exchange.response().status();
  const auto duration = std::chrono::steady_clock::now() - exchange.arrival();
  (endpoint != nullptr ? *endpoint->series : unrouted_)
      .Record(status, duration, streamed && !outcome.ok());
  log_.Record(exchange, status, outcome, duration);
}

absl::Status Dispatcher::Run(const Endpoint* endpoint, HttpExchange& exchange) {
  RETURN_IF_ERROR(access_.CheckHost(exchange.authority()));
  // Browsers send no token with a preflight.
  if (endpoint != nullptr && AccessPolicy::IsPreflight(exchange)) {
    return access_.AnswerPreflight(exchange, endpoint->methods);
  }
  if (endpoint == nullptr || endpoint->needs_token) RETURN_IF_ERROR(access_.CheckToken(exchange));
  if (endpoint == nullptr) {
    return base::NotFound("there is nothing at {}; queries go to /sparql, and graphs to /store",
                          base::Excerpt(exchange.path()));
  }
  if (AllowsMethod(endpoint->methods, exchange.method())) return endpoint->serve(exchange);
  exchange.SetHeader("Allow", endpoint->methods);
  if (exchange.method() == "OPTIONS") {
    exchange.SetStatus(204);
    return absl::OkStatus();
  }
  return HttpError(405, fmt::format("{} takes {}, but not {}", endpoint->path, endpoint->methods,
                                    base::Excerpt(exchange.method())));
}

absl::Status Dispatcher::Enter(Gate& gate, Exchange& exchange) const {
  // Routes hand back the exchange that they were given.
  auto& own = static_cast<HttpExchange&>(exchange);
  if (own.Holds(gate)) return absl::OkStatus();
  if (!gate.TryEnter()) {
    const std::chrono::nanoseconds wait = std::min<std::chrono::nanoseconds>(
        service_.options.timeout.value_or(kLongestWait), kLongestWait);
    RETURN_IF_ERROR(gate.Enter(
        std::min(std::chrono::steady_clock::now() + wait, own.response().deadline()), own.stop()));
  }
  own.Hold(gate);
  return absl::OkStatus();
}

// The library advises a longer timeout, which a client cannot have once it has met the server's.
absl::Status Dispatcher::NameTimeLimit(const Exchange& exchange, absl::Status outcome) const {
  const auto& limit = service_.options.timeout;
  if (!absl::IsDeadlineExceeded(outcome) || !limit || HttpStatusOf(outcome) != 503 ||
      std::chrono::steady_clock::now() - exchange.arrival() < *limit ||
      base::Message(outcome).find("timeout") == std::string_view::npos) {
    return outcome;
  }
  return base::DeadlineExceeded(
      "the request ran past the server's timeout of {:g} s; narrow it, or start tercet serve with "
      "a "
      "longer --timeout",
      std::chrono::duration<double>(*limit).count());
}

absl::Status Dispatcher::ServeMetrics(Exchange& exchange) const {
  const Store& store = service_.store;
  ASSIGN_OR_RETURN(const StoreInfo info, store.Info());
  const Gate::Load queries = queries_.load();
  const Gate::Load writes = writes_.load();
  std::string out;
  metrics_.Print(out);
  PrintGauge(out, "tercet_connections", "Open connections.", count_connections_());
  PrintGauge(out, "tercet_connections_limit", "The most connections.", limits_.connections);
  PrintGauge(out, "tercet_requests_open", "Requests in progress, with this one.",
             requests_.load().running);
  PrintGauge(out, "tercet_queries_running", "Queries that have a place.", queries.running);
  PrintGauge(out, "tercet_queries_waiting", "Queries that wait for a place.", queries.waiting);
  PrintGauge(out, "tercet_queries_limit", "The places for queries.", limits_.queries);
  PrintGauge(out, "tercet_writes_running", "Writes that have their turn.", writes.running);
  PrintGauge(out, "tercet_writes_waiting", "Writes that wait for their turn.", writes.waiting);
  PrintGauge(out, "tercet_store_head", "The commit at the head of main.", info.head);
  PrintGauge(out, "tercet_store_statements", "Statements in the store.", info.statements);
  PrintGauge(out, "tercet_store_disk_bytes", "The size of the store's files.", info.disk_bytes);
  PrintGauge(out, "tercet_memory_budget_bytes", "The memory budget.",
             store.config().memory_budget_bytes);
  PrintGauge(out, "tercet_memory_reserved_bytes", "The part of the budget that caches cannot use.",
             store.ReservedMemoryBytes());
  PrintAdjacencyCache(out, store.adjacency_stats());
  PrintResidentMemory(out);
  exchange.SetHeader("Content-Type", "text/plain; version=0.0.4; charset=utf-8");
  exchange.SetHeader("Cache-Control", "no-store");
  return exchange.Write(out);
}

}  // namespace tercet::server
