// A bound on expat's memory, which grows with the names, entities and attributes of a document.
#pragma once

#include <cstddef>

namespace tercet::formats {

class XmlMemory {
 public:
  // Expat gives its allocator no context. While this object lives, the thread's new blocks count
  // against `memory`, which must outlive them.
  class Use {
   public:
    explicit Use(XmlMemory& memory);
    Use(const Use&) = delete;
    Use& operator=(const Use&) = delete;
    ~Use();

   private:
    XmlMemory* outer_;
  };

  explicit XmlMemory(size_t limit_bytes) : limit_bytes_(limit_bytes) {}

  // As malloc, realloc and free.
  static void* Allocate(size_t size);
  static void* Reallocate(void* block, size_t size);
  static void Free(void* block);

  size_t limit_bytes() const { return limit_bytes_; }
  // Whether a block was refused for the limit's sake.
  bool exceeded() const { return exceeded_; }

 private:
  const size_t limit_bytes_;
  size_t used_bytes_ = 0;
  bool exceeded_ = false;
};

}  // namespace tercet::formats
