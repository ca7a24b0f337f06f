#include "formats/xml_memory.h"

#include <cstdlib>
#include <utility>

namespace tercet::formats {
namespace {

// It comes before each block.
struct alignas(std::max_align_t) XmlBlockHeader {
  XmlMemory* owner = nullptr;
  size_t size = 0;  // With the header.
};

thread_local XmlMemory* xml_memory_in_use = nullptr;

}  // namespace

XmlMemory::Use::Use(XmlMemory& memory) : outer_(std::exchange(xml_memory_in_use, &memory)) {}

XmlMemory::Use::~Use() { xml_memory_in_use = outer_; }

void* XmlMemory::Allocate(size_t size) { return Reallocate(nullptr, size); }

void* XmlMemory::Reallocate(void* block, size_t size) {
  XmlBlockHeader* header = block == nullptr ? nullptr : static_cast<XmlBlockHeader*>(block) - 1;
  XmlMemory& owner = header == nullptr ? *xml_memory_in_use : *header->owner;
  const size_t others = owner.used_bytes_ - (header == nullptr ? 0 : header->size);
  const size_t total = sizeof(XmlBlockHeader) + size;
  if (size > owner.limit_bytes_ || others + total > owner.limit_bytes_) {
    owner.exceeded_ = true;
    return nullptr;
  }
  auto* moved = static_cast<XmlBlockHeader*>(std::realloc(header, total));
  if (moved == nullptr) return nullptr;
  *moved = {&owner, total};
  owner.used_bytes_ = others + total;
  return moved + 1;
}

void XmlMemory::Free(void* block) {
  if (block == nullptr) return;
  XmlBlockHeader* header = static_cast<XmlBlockHeader*>(block) - 1;
  header->owner->used_bytes_ -= header->size;
  std::free(header);
}

}  // namespace tercet::formats
