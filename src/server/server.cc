#include "tercet/server.h"

#include "base/status.h"
#include "server/dispatcher.h"
#include "server/http/address.h"
#include "server/http/event_loop.h"
#include "server/limits.h"

namespace tercet {
namespace server {
namespace {

// Ten of these still fit in a clock's time point.
constexpr std::chrono::nanoseconds kLongestTimeout = std::chrono::years(10);

absl::StatusOr<SocketAddress> CheckServerOptions(const ServerOptions& options) {
  ASSIGN_OR_RETURN(const SocketAddress address, SocketAddress::Resolve(options.bind));
  RETURN_IF_ERROR(AccessPolicy(options, IsLoopbackHost(address.Host())).Validate());
  RETURN_IF_ERROR(CheckAllowedLoads(options.allowed_loads));
  if (options.tls_certificate.empty() != options.tls_key.empty()) {
    return base::InvalidArgument("TLS needs both --tls-cert and --tls-key");
  }
  if (options.max_connections == 0U || options.max_queries == 0U || options.max_body_bytes == 0) {
    return base::InvalidArgument("--max-connections, --max-queries and --max-body cannot be 0");
  }
  if (options.max_term_bytes == 0 || options.max_term_bytes > WriteOptions::kHighestMaxTermBytes) {
    return base::InvalidArgument("--max-term-bytes must be from 1 to {}",
                                 WriteOptions::kHighestMaxTermBytes);
  }
  if (options.backup_keep && (options.backup_folder.empty() || options.backup_keep == 0U)) {
    return base::InvalidArgument("--backup-keep needs --backup-dir, and must be at least 1");
  }
  if (options.read_only && !options.backup_folder.empty()) {
    return base::InvalidArgument(
        "a read-only server lets no client write to its disk, so leave out --backup-dir; tercet "
        "backup works beside it");
  }
  if (options.client_timeout.count() <= 0) {
    return base::InvalidArgument("--client-timeout must be more than 0");
  }
  if (options.timeout && options.timeout->count() <= 0) {
    return base::InvalidArgument("the timeout must be more than 0; for none, leave it unset");
  }
  return address;
}

}  // namespace

// The order of the members matters: the loop's threads use all that come before it.
class ServerState {
 public:
  ServerState(Store store, const ServerOptions& options, const ServerLimits& limits,
              const SocketAddress& address, const TlsContext& tls,
              std::shared_ptr<const void> reservation)
      : url(fmt::format("{}://{}/", tls != nullptr ? "https" : "http", address.HostAndPort())),
        fixed_memory(std::move(reservation)),
        shared_memory(store, limits.shared_memory_bytes),
        dispatcher(std::move(store), options, limits, IsLoopbackHost(address.Host()),
                   [this] { return loop.connections(); }),
        context{.handler = dispatcher,
                .memory = shared_memory,
                .tls = tls,
                .authority = address.HostAndPort(),
                .client_timeout = options.client_timeout,
                .max_text_bytes = limits.text_bytes},
        loop(context, limits.connections, limits.cores, limits.threads) {}

  const std::string url;
  const std::shared_ptr<const void> fixed_memory;
  MemoryShare shared_memory;
  Dispatcher dispatcher;
  ConnectionContext context;
  EventLoop loop;
};

}  // namespace server

absl::Status Server::Check(const ServerOptions& options) {
  return server::CheckServerOptions(options).status();
}

absl::StatusOr<Server> Server::Start(Store store, ServerOptions options) {
  options.read_only = options.read_only || store.read_only();
  options.client_timeout = std::min(options.client_timeout, server::kLongestTimeout);
  if (options.timeout) options.timeout = std::min(*options.timeout, server::kLongestTimeout);
  ASSIGN_OR_RETURN(server::SocketAddress address, server::CheckServerOptions(options));
  ASSIGN_OR_RETURN(const auto limits, server::ServerLimits::Choose(store.config(), options));
  server::TlsContext tls;
  if (!options.tls_key.empty()) {
    ASSIGN_OR_RETURN(tls, server::LoadTlsContext(options.tls_certificate, options.tls_key));
  }
  ASSIGN_OR_RETURN(auto reservation, store.ReserveMemory(limits.fixed_memory_bytes));
  ASSIGN_OR_RETURN(server::Descriptor listener, server::Listen(address));
  auto state = std::make_unique<server::ServerState>(std::move(store), options, limits, address,
                                                     tls, std::move(reservation));
  RETURN_IF_ERROR(state->loop.Start(std::move(listener)));
  return Server(std::move(state));
}

Server::Server(std::unique_ptr<server::ServerState> state) : state_(std::move(state)) {}
Server::Server(Server&&) noexcept = default;
Server& Server::operator=(Server&&) noexcept = default;
Server::~Server() { Stop(); }

const std::string& Server::url() const { return state_->url; }

void Server::Stop(std::chrono::nanoseconds grace) {
  if (state_ != nullptr) state_->loop.Stop(grace);
}

}  // namespace tercet
