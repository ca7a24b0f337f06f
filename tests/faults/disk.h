// A model of a file system, which knows from a trace what has been synced.
//
// It promises little more than POSIX does. Syncing a file does not sync its name, and each file and
// folder loses its unsynced changes without regard to the others.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "faults/protocol.h"

namespace tercet::faults {

class Disk {
 public:
  // `root` is an empty folder, which only traced calls may change.
  explicit Disk(std::filesystem::path root) : path_(std::move(root)) {}

  // Throws unless the model then equals the real folder, so no call can escape the trace.
  void Replay(std::string_view trace);
  // Makes the model and the real folder one of the states that a power cut could leave.
  void LosePower(std::mt19937_64& random);
  // Removes a name at the top for good, from the model and the real folder.
  void Discard(const std::string& name);

 private:
  struct Node;
  using Names = std::map<std::string, std::shared_ptr<Node>>;

  struct Edit {
    bool resizes = false;
    uint64_t offset = 0;
    std::string data;
  };

  struct Node {
    bool is_folder = false;
    std::string bytes;
    std::string synced_bytes;
    std::vector<Edit> edits;
    Names names;
    // A folder's state at its last sync, and after each change since but the latest.
    std::vector<Names> earlier_names;
  };

  static void ApplyEdit(const Edit& edit, std::string& bytes);
  static void LoseEdits(Node& file, std::mt19937_64& random);
  static void LoseChanges(Node& node, std::mt19937_64& random);
  static void Compare(const Node& node, const std::filesystem::path& path);
  static void Store(const Node& node, const std::filesystem::path& path);

  void Apply(const FileCall& call, const std::filesystem::path& path, std::string_view data);
  std::shared_ptr<Node> Find(const std::filesystem::path& path) const;
  // The names of the folder that holds `path`, about to be changed.
  Names& ChangeNames(const std::filesystem::path& path) const;

  const std::filesystem::path path_;
  const std::shared_ptr<Node> root_ = std::make_shared<Node>(Node{.is_folder = true});
};

}  // namespace tercet::faults
