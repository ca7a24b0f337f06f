// A second process for a test: the test program again, running only the current test.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <optional>
#include <string>

namespace tercet::test {

// A plain fork would leave the child without RocksDB's background threads.
class ChildProcess {
 public:
  explicit ChildProcess(const std::string& argument);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  // Waits for the child's next number. Nothing once the child has ended and all have been read.
  std::optional<uint64_t> Receive() const;
  // Ends the child with SIGKILL, and waits for that.
  void Kill();

  // In a child, the argument that it was given. In the test itself, nothing.
  static std::optional<std::string> Argument();
  // These two are for the child.
  static void Send(uint64_t number);
  [[noreturn]] static void WaitToBeKilled();

 private:
  pid_t id_ = -1;
  int pipe_ = -1;
};

}  // namespace tercet::test
