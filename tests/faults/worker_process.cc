#include "faults/worker_process.h"

#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <stdexcept>

namespace tercet::faults {

WorkerProcess::WorkerProcess(const std::filesystem::path& root, const std::string& store_name,
                             const std::filesystem::path& trace) {
  std::array<std::string, 4> words = {TERCET_FAULT_WORKER, root, store_name, trace};
  const std::array<char*, 5> arguments = {words[0].data(), words[1].data(), words[2].data(),
                                          words[3].data(), nullptr};
  std::array<int, 2> ends = {};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw std::runtime_error("cannot make a socket");
  }
  socket_ = ends[0];
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  const int error = posix_spawn(&id_, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error != 0) throw std::runtime_error("cannot start the worker");
}

WorkerProcess::~WorkerProcess() {
  if (id_ > 0) {
    kill(id_, SIGKILL);
    waitpid(id_, nullptr, 0);
  }
  close(socket_);
}

std::optional<Reply> WorkerProcess::Ask(const Request& request) const {
  constexpr int kPatienceMs = 120'000;
  if (send(socket_, &request, sizeof(request), MSG_NOSIGNAL) < 0) return std::nullopt;
  pollfd wait = {.fd = socket_, .events = POLLIN};
  if (poll(&wait, 1, kPatienceMs) == 0) throw std::runtime_error("the worker hangs");
  Reply reply;
  if (recv(socket_, &reply, sizeof(reply), 0) != sizeof(reply)) return std::nullopt;
  return reply;
}

void WorkerProcess::Finish() {
  shutdown(socket_, SHUT_WR);
  int status = 0;
  waitpid(std::exchange(id_, -1), &status, 0);
  if (!WIFSIGNALED(status) || WTERMSIG(status) != SIGKILL) {
    throw std::runtime_error(fmt::format("the worker crashed, with wait status {}", status));
  }
}

}  // namespace tercet::faults
