// Makes a libFuzzer program of the target TERCET_FUZZ_TARGET. Its limits are in CPU time, so a busy
// machine neither shortens a run nor makes an input look endless.
#include <sys/time.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <optional>
#include <set>

#include "fuzz/target.h"

extern "C" size_t LLVMFuzzerMutate(uint8_t* bytes, size_t size, size_t most);
// NOLINTNEXTLINE(readability-identifier-naming): LeakSanitizer's name.
extern "C" void __lsan_do_leak_check();

namespace {

const tercet::fuzz::Target& target = tercet::fuzz::TERCET_FUZZ_TARGET;

constexpr time_t kMostSecondsPerInput = 10;

// From TERCET_FUZZ_SECONDS. Without it the run has no end.
std::optional<std::clock_t> cpu_limit;

void LimitCpuTime(time_t seconds) {
  const itimerval limit = {.it_value = {.tv_sec = seconds}};
  setitimer(ITIMER_PROF, &limit, nullptr);
}

// Saves the first input for each way in which a property breaks. The run goes on to find others.
void Report(std::string_view message, std::string_view input) {
  constexpr size_t kLettersOfKind = 60;
  constexpr size_t kMostKinds = 30;
  static std::set<std::string> kinds;
  std::string kind;
  std::ranges::copy_if(message, std::back_inserter(kind),
                       [](char c) { return c >= 'a' && c <= 'z'; });
  if (kinds.size() == kMostKinds || !kinds.insert(kind.substr(0, kLettersOfKind)).second) return;
  std::cerr << "Broken property: " << message << '\n';
  const char* prefix = std::getenv("TERCET_FUZZ_FOUND");
  // Without it, as when one input is tried, the program fails.
  if (prefix == nullptr) std::abort();
  const std::string path = prefix + std::to_string(std::hash<std::string_view>()(input));
  std::ofstream(path) << input;
  std::cerr << "Test unit written to " << path << '\n';
}

void ReportSlowInput(int /*signal*/) {
  constexpr std::string_view kReport = "This input takes too much CPU time.\n";
  std::ignore = write(STDERR_FILENO, kReport.data(), kReport.size());
  std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
  const char* folder = std::getenv("TERCET_FUZZ_CORPUS");
  if (folder != nullptr && target.make_seeds != nullptr) {
    size_t number = 0;
    for (const std::string& seed : target.make_seeds()) {
      std::ofstream(std::filesystem::path(folder) / ("made-" + std::to_string(++number))) << seed;
    }
  }
  std::signal(SIGPROF, ReportSlowInput);
  if (const char* seconds = std::getenv("TERCET_FUZZ_SECONDS")) {
    cpu_limit = std::stol(seconds) * CLOCKS_PER_SEC;
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  if (cpu_limit && std::clock() > *cpu_limit) {
    __lsan_do_leak_check();
    // libFuzzer then prints its figures and ends.
    std::raise(SIGUSR1);
  }
  LimitCpuTime(kMostSecondsPerInput);
  const std::string_view input(reinterpret_cast<const char*>(bytes), size);
  try {
    target.run(input);
  } catch (const std::exception& error) {
    Report(error.what(), input);
  }
  LimitCpuTime(0);
  return 0;
}

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* bytes, size_t size, size_t most, unsigned seed) {
  std::string input(reinterpret_cast<const char*>(bytes), size);
  tercet::fuzz::Mutation mutation = {std::minstd_rand(seed), most, LLVMFuzzerMutate};
  target.mutate(input, mutation);
  return input.copy(reinterpret_cast<char*>(bytes), most);
}
