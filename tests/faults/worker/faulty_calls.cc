#include "faults/worker/faulty_calls.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdarg>
#include <cstdio>
#include <filesystem>
#include <mutex>
#include <optional>
#include <random>
#include <utility>

namespace tercet::faults {
namespace {

using Kind = FileCall::Kind;

struct Watch {
  std::string root;
  int trace = -1;

  // Held across each call and its record, so the trace has the order that the kernel saw.
  std::mutex mutex;
  std::optional<Fault> armed;
  uint64_t countdown = 0;
  std::mt19937_64 random;
  bool struck = false;
  bool full = false;
  CallCounts calls = {};
};

// It is never freed, since RocksDB's threads outlive main.
std::atomic<Watch*> watched = nullptr;

// A file that a call names.
struct Target {
  // Relative to the root. Not set for a file that has no name.
  std::optional<std::string> path;
};

std::optional<Target> Locate(int folder, const char* name) {
  const Watch* watch = watched;
  if (watch == nullptr) return std::nullopt;
  std::error_code error;
  std::filesystem::path path = name;
  if (path.is_relative()) {
    const std::string link =
        folder == AT_FDCWD ? "/proc/self/cwd" : "/proc/self/fd/" + std::to_string(folder);
    path = std::filesystem::read_symlink(link, error) / path;
  }
  std::string text = path.lexically_normal();
  if (!text.ends_with('/')) text += '/';
  if (!text.starts_with(watch->root + '/')) return std::nullopt;
  if (text.ends_with(" (deleted)/")) return Target();
  text.pop_back();
  return Target{text.substr(std::min(text.size(), watch->root.size() + 1))};
}

bool CanStrike(Fault fault, Kind kind) {
  switch (fault) {
    case Fault::kKill:
    case Fault::kPowerLoss:
      return true;
    case Fault::kFullDisk:
      return kind != Kind::kRemove && kind != Kind::kRename;
    case Fault::kFailedWrite:
      return kind == Kind::kWrite || kind == Kind::kResize;
    case Fault::kFailedSync:
      return kind == Kind::kSync;
    case Fault::kFailedRename:
      return kind != Kind::kWrite && kind != Kind::kResize && kind != Kind::kSync;
  }
  return false;
}

// One watched call, which has the lock.
class Call {
 public:
  // `needs_room` says whether a disk that is already full refuses it.
  Call(Kind kind, bool needs_room) : watch_(*watched), lock_(watch_.mutex), kind_(kind) {
    for (size_t fault = 0; fault < watch_.calls.size(); ++fault) {
      watch_.calls[fault] += CanStrike(static_cast<Fault>(fault), kind) ? 1 : 0;
    }
    if (watch_.full && needs_room) error_ = ENOSPC;
    if (!watch_.armed || !CanStrike(*watch_.armed, kind) || watch_.countdown-- > 0) return;
    const Fault fault = *watch_.armed;
    watch_.armed.reset();
    watch_.struck = strikes_ = true;
    watch_.full = fault == Fault::kFullDisk;
    kills_ = fault == Fault::kKill || fault == Fault::kPowerLoss;
    error_ = watch_.full ? ENOSPC : EIO;
  }

  bool fails() const { return error_ != 0; }
  // How much of a write that fails is made.
  size_t PartOf(size_t bytes) const {
    return strikes_ && bytes > 0 && watch_.random() % 2 == 0 ? watch_.random() % bytes : 0;
  }
  int Fail() const {
    if (kills_) raise(SIGKILL);
    errno = error_;
    return -1;
  }

  // Traces the call if `result` is no error, and returns that.
  int Done(long result, const Target& target, uint64_t offset = 0,
           std::string_view data = {}) const {
    if (result >= 0) Trace(kind_, target, offset, data);
    return static_cast<int>(result);
  }

  void Trace(Kind kind, const Target& target, uint64_t offset, std::string_view data) const {
    if (!target.path) return;
    const FileCall header = {kind, offset, target.path->size(), data.size()};
    std::string record(reinterpret_cast<const char*>(&header), sizeof(header));
    record += *target.path;
    record += data;
    if (std::cmp_not_equal(syscall(SYS_write, watch_.trace, record.data(), record.size()),
                           record.size())) {
      std::abort();
    }
  }

  bool kills() const { return kills_; }

 private:
  Watch& watch_;
  const std::lock_guard<std::mutex> lock_;
  const Kind kind_;
  int error_ = 0;
  bool strikes_ = false;
  bool kills_ = false;
};

// Another thread may rename the file until the call has the lock, so its path is found again then.
Target Now(int descriptor) { return Locate(descriptor, "").value_or(Target()); }

uint64_t SizeOf(int descriptor) {
  struct stat status = {};
  fstat(descriptor, &status);
  return status.st_size;
}

int Open(const char* name, int flags, mode_t mode) {
  const auto open = [&] { return syscall(SYS_openat, AT_FDCWD, name, flags, mode); };
  const std::optional<Target> target = Locate(AT_FDCWD, name);
  const bool unnamed = (flags & O_TMPFILE) == O_TMPFILE;
  const bool creates = unnamed || ((flags & O_CREAT) != 0 && access(name, F_OK) != 0);
  if (!target || (!creates && (flags & O_TRUNC) == 0)) return static_cast<int>(open());
  const Call call(creates ? Kind::kCreate : Kind::kResize, creates);
  return call.fails() ? call.Fail() : call.Done(open(), unnamed ? Target() : *target);
}

// Without `offset` it writes at the descriptor's own place.
ssize_t Write(int descriptor, const void* data, size_t size, std::optional<off_t> offset) {
  const auto write = [&](size_t bytes) {
    return offset ? syscall(SYS_pwrite64, descriptor, data, bytes, *offset)
                  : syscall(SYS_write, descriptor, data, bytes);
  };
  if (!Locate(descriptor, "")) return write(size);
  const Call call(Kind::kWrite, !offset || *offset + size > SizeOf(descriptor));
  const ssize_t written = write(call.fails() ? call.PartOf(size) : size);
  if (written > 0) {
    call.Done(written, Now(descriptor), offset ? *offset : lseek(descriptor, 0, SEEK_CUR) - written,
              {static_cast<const char*>(data), static_cast<size_t>(written)});
  }
  return call.fails() ? call.Fail() : written;
}

int Sync(int descriptor) {
  if (!Locate(descriptor, "")) return static_cast<int>(syscall(SYS_fsync, descriptor));
  const Call call(Kind::kSync, false);
  if (!call.fails()) return call.Done(0, Now(descriptor));
  if (!call.kills()) call.Trace(Kind::kFailedSync, Now(descriptor), 0, {});
  return call.Fail();
}

template <typename Resizer>
int Resize(int descriptor, uint64_t size, const Resizer& resize) {
  if (!Locate(descriptor, "")) return static_cast<int>(resize());
  const Call call(Kind::kResize, size > SizeOf(descriptor));
  if (call.fails()) return call.Fail();
  const long result = resize();
  return call.Done(result, Now(descriptor), SizeOf(descriptor));
}

template <typename Changer>
int ChangeName(Kind kind, int folder, const char* name, const char* new_name,
               const Changer& change) {
  const std::optional<Target> target = Locate(folder, name);
  if (!target) return static_cast<int>(change());
  // The kernel says that a folder exists before it looks for room.
  if (kind == Kind::kMakeFolder && access(name, F_OK) == 0) return static_cast<int>(change());
  const Call call(kind, kind == Kind::kMakeFolder || kind == Kind::kLink);
  if (call.fails()) return call.Fail();
  const std::string data =
      new_name == nullptr ? "" : Locate(AT_FDCWD, new_name).value_or(Target()).path.value_or("");
  return call.Done(change(), *target, 0, data);
}

}  // namespace

void WatchFolder(const std::string& root, int trace) {
  watched = new Watch{.root = root, .trace = trace};
}

void Arm(Fault fault, uint64_t countdown, uint64_t seed) {
  Watch& watch = *watched;
  const std::lock_guard lock(watch.mutex);
  watch.armed = fault;
  watch.countdown = countdown;
  watch.random.seed(seed);
}

void FreeDisk() {
  Watch& watch = *watched;
  const std::lock_guard lock(watch.mutex);
  watch.full = false;
}

void KillBetweenCalls() {
  const std::lock_guard lock(watched.load()->mutex);
  raise(SIGKILL);
  std::abort();
}

bool HasStruck() {
  Watch& watch = *watched;
  const std::lock_guard lock(watch.mutex);
  return watch.struck;
}

CallCounts TakeCallCounts() {
  Watch& watch = *watched;
  const std::lock_guard lock(watch.mutex);
  return std::exchange(watch.calls, {});
}

// NOLINTBEGIN(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
extern "C" {

int open(const char* name, int flags, ...) {
  va_list arguments;
  va_start(arguments, flags);
  const bool has_mode = (flags & O_CREAT) != 0 || (flags & O_TMPFILE) == O_TMPFILE;
  const mode_t mode = has_mode ? va_arg(arguments, mode_t) : 0;
  va_end(arguments);
  return Open(name, flags, mode);
}

ssize_t write(int descriptor, const void* data, size_t size) {
  return Write(descriptor, data, size, std::nullopt);
}

ssize_t pwrite(int descriptor, const void* data, size_t size, off_t offset) {
  return Write(descriptor, data, size, offset);
}

int fsync(int descriptor) { return Sync(descriptor); }
int fdatasync(int descriptor) { return Sync(descriptor); }

int ftruncate(int descriptor, off_t size) noexcept {
  return Resize(descriptor, size, [&] { return syscall(SYS_ftruncate, descriptor, size); });
}

int posix_fallocate(int descriptor, off_t offset, off_t size) {
  const auto allocate = [&] { return syscall(SYS_fallocate, descriptor, 0, offset, size); };
  return Resize(descriptor, offset + size, allocate) == 0 ? 0 : errno;
}

int mkdir(const char* name, mode_t mode) noexcept {
  return ChangeName(Kind::kMakeFolder, AT_FDCWD, name, nullptr,
                    [&] { return syscall(SYS_mkdirat, AT_FDCWD, name, mode); });
}

int link(const char* from, const char* to) noexcept {
  return ChangeName(Kind::kLink, AT_FDCWD, from, to,
                    [&] { return syscall(SYS_linkat, AT_FDCWD, from, AT_FDCWD, to, 0); });
}

int renameat2(int from_folder, const char* from, int to_folder, const char* to,
              unsigned flags) noexcept {
  return ChangeName(Kind::kRename, from_folder, from, to, [&] {
    return syscall(SYS_renameat2, from_folder, from, to_folder, to, flags);
  });
}

int rename(const char* from, const char* to) noexcept {
  return renameat2(AT_FDCWD, from, AT_FDCWD, to, 0);
}

int unlinkat(int folder, const char* name, int flags) noexcept {
  return ChangeName(Kind::kRemove, folder, name, nullptr,
                    [&] { return syscall(SYS_unlinkat, folder, name, flags); });
}

int unlink(const char* name) noexcept { return unlinkat(AT_FDCWD, name, 0); }
int rmdir(const char* name) noexcept { return unlinkat(AT_FDCWD, name, AT_REMOVEDIR); }

int remove(const char* name) noexcept {
  const int result = unlink(name);
  return result != 0 && errno == EISDIR ? rmdir(name) : result;
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)

}  // namespace tercet::faults
