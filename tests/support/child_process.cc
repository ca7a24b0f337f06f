#include "support/child_process.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <stdexcept>
#include <string_view>
#include <vector>

namespace tercet::test {
namespace {

constexpr const char* kChildVariable = "TERCET_TEST_CHILD";
constexpr int kChildPipe = 3;

}  // namespace

ChildProcess::ChildProcess(const std::string& argument) {
  const testing::TestInfo& test = *testing::UnitTest::GetInstance()->current_test_info();
  std::string program = "/proc/self/exe";
  std::string filter = std::string("--gtest_filter=") + test.test_suite_name() + "." + test.name();
  std::string brief = "--gtest_brief=1";
  const std::array<char*, 4> arguments = {program.data(), filter.data(), brief.data(), nullptr};
  std::string variable = std::string(kChildVariable) + "=" + argument;
  std::vector<char*> environment = {variable.data()};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!std::string_view(*entry).starts_with("GTEST_")) environment.push_back(*entry);
  }
  environment.push_back(nullptr);

  std::array<int, 2> ends = {};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::runtime_error("cannot make a pipe");
  pipe_ = ends[0];
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], kChildPipe);
  const int error =
      posix_spawn(&id_, program.c_str(), &actions, nullptr, arguments.data(), environment.data());
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error != 0) throw std::runtime_error("cannot start a child process");
}

ChildProcess::~ChildProcess() {
  Kill();
  close(pipe_);
}

std::optional<uint64_t> ChildProcess::Receive() const {
  uint64_t number = 0;
  if (read(pipe_, &number, sizeof(number)) != sizeof(number)) return std::nullopt;
  return number;
}

void ChildProcess::Kill() {
  if (id_ <= 0) return;
  kill(id_, SIGKILL);
  waitpid(id_, nullptr, 0);
  id_ = -1;
}

std::optional<std::string> ChildProcess::Argument() {
  const char* argument = std::getenv(kChildVariable);
  if (argument == nullptr) return std::nullopt;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  return argument;
}

void ChildProcess::Send(uint64_t number) {
  if (write(kChildPipe, &number, sizeof(number)) != sizeof(number)) std::abort();
}

void ChildProcess::WaitToBeKilled() {
  while (true) pause();
}

}  // namespace tercet::test
