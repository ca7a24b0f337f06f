#include "faults/disk.h"

#include <cstring>
#include <fstream>
#include <stdexcept>

#include "support/testing.h"

namespace tercet::faults {

namespace fs = std::filesystem;

void Disk::Replay(std::string_view trace) {
  while (!trace.empty()) {
    FileCall call;
    std::memcpy(&call, trace.data(), sizeof(call));
    trace.remove_prefix(sizeof(call));
    Apply(call, trace.substr(0, call.path_bytes), trace.substr(call.path_bytes, call.data_bytes));
    trace.remove_prefix(call.path_bytes + call.data_bytes);
  }
  Compare(*root_, path_);
}

std::shared_ptr<Disk::Node> Disk::Find(const fs::path& path) const {
  std::shared_ptr<Node> node = root_;
  for (const fs::path& name : path) {
    if (!node->names.contains(name)) throw std::runtime_error("not traced: " + path.string());
    node = node->names.at(name);
  }
  return node;
}

Disk::Names& Disk::ChangeNames(const fs::path& path) const {
  Node& folder = *Find(path.parent_path());
  folder.earlier_names.push_back(folder.names);
  return folder.names;
}

void Disk::ApplyEdit(const Edit& edit, std::string& bytes) {
  const size_t end = edit.offset + edit.data.size();
  if (edit.resizes || end > bytes.size()) bytes.resize(end);
  bytes.replace(edit.offset, edit.data.size(), edit.data);
}

void Disk::Apply(const FileCall& call, const fs::path& path, std::string_view data) {
  using Kind = FileCall::Kind;
  if (call.kind == Kind::kCreate || call.kind == Kind::kMakeFolder) {
    ChangeNames(path)[path.filename()] =
        std::make_shared<Node>(Node{.is_folder = call.kind == Kind::kMakeFolder});
    return;
  }
  const std::shared_ptr<Node> node = Find(path);
  switch (call.kind) {
    case Kind::kWrite:
    case Kind::kResize:
      node->edits.push_back({call.kind == Kind::kResize, call.offset, std::string(data)});
      ApplyEdit(node->edits.back(), node->bytes);
      break;
    case Kind::kSync:
      for (const Edit& edit : node->edits) ApplyEdit(edit, node->synced_bytes);
      node->edits.clear();
      node->earlier_names.clear();
      break;
    case Kind::kFailedSync:
      // Linux keeps the pages in its cache but takes them for clean, so no later sync writes them.
      std::erase_if(node->edits, [](const Edit& edit) { return !edit.resizes; });
      break;
    case Kind::kLink:
    case Kind::kRename: {
      const fs::path to = data;
      Names& names = ChangeNames(to);
      names[to.filename()] = node;
      if (call.kind == Kind::kLink) break;
      (to.parent_path() == path.parent_path() ? names : ChangeNames(path)).erase(path.filename());
      break;
    }
    default:
      ChangeNames(path).erase(path.filename());
  }
}

// Of what was appended a beginning is left, perhaps with zeros in place of the rest. Each write
// over synced bytes is kept, lost or torn by itself.
void Disk::LoseEdits(Node& file, std::mt19937_64& random) {
  constexpr size_t kSectorBytes = 512;
  const size_t synced_size = file.synced_bytes.size();
  const size_t kept = random() % 3 == 0 ? 0 : random() % (file.edits.size() + 2);
  const bool torn = random() % 2 == 0;
  for (size_t i = 0; i < file.edits.size(); ++i) {
    Edit& edit = file.edits[i];
    const bool overwrites = !edit.resizes && edit.offset + edit.data.size() <= synced_size;
    if (overwrites ? random() % 2 == 0 : i >= kept) continue;
    if (torn && !edit.data.empty() && (overwrites || i + 1 == kept)) {
      edit.data.resize(random() % edit.data.size());
    }
    ApplyEdit(edit, file.synced_bytes);
  }
  if (!file.edits.empty() && file.synced_bytes.size() < file.bytes.size() && random() % 4 == 0) {
    const size_t size = file.synced_bytes.size();
    file.synced_bytes.resize(std::max(std::min(size, synced_size), size - (size % kSectorBytes)));
    file.synced_bytes.resize(file.bytes.size());
  }
  file.bytes = file.synced_bytes;
  file.edits.clear();
}

// A folder keeps its changes up to some point.
void Disk::LoseChanges(Node& node, std::mt19937_64& random) {
  if (!node.is_folder) {
    LoseEdits(node, random);
    return;
  }
  const size_t kept = random() % 3 == 0 ? 0 : random() % (node.earlier_names.size() + 1);
  if (kept < node.earlier_names.size()) node.names = node.earlier_names[kept];
  node.earlier_names.clear();
  for (auto& [name, child] : node.names) {
    LoseChanges(*child, random);
    // Two names of one file become two files, as they do in the real folder.
    child = std::make_shared<Node>(*child);
  }
}

void Disk::LosePower(std::mt19937_64& random) {
  LoseChanges(*root_, random);
  fs::remove_all(path_);
  Store(*root_, path_);
}

void Disk::Discard(const std::string& name) {
  root_->names.erase(name);
  for (Names& names : root_->earlier_names) names.erase(name);
  fs::remove_all(path_ / name);
}

void Disk::Store(const Node& node, const fs::path& path) {
  if (node.is_folder) {
    fs::create_directory(path);
    for (const auto& [name, child] : node.names) Store(*child, path / name);
  } else {
    std::ofstream(path, std::ios::binary) << node.bytes;
  }
}

void Disk::Compare(const Node& node, const fs::path& path) {
  const bool same =
      node.is_folder
          ? std::cmp_equal(std::distance(fs::directory_iterator(path), {}), node.names.size())
          : fs::is_regular_file(path) && test::ReadFile(path) == node.bytes;
  if (!same) throw std::runtime_error("the trace has missed a change to " + path.string());
  for (const auto& [name, child] : node.names) Compare(*child, path / name);
}

}  // namespace tercet::faults
