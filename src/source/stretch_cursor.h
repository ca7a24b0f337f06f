// The cursor of an overlay whose base seeks quickly and whose changes are arrays.
#pragma once

#include <memory>

#include "source/sorted_keys.h"

namespace tercet::source {

// It asks the base for one stretch between changes at a time. So the base writes straight to the
// caller, decodes only the columns wanted, and a lookup that no change touches costs little more
// than without. Either change may be null. The arguments must outlive the cursor.
std::unique_ptr<Cursor> NewStretchCursor(const KeySet& base, const SortedKeys* added,
                                         const SortedKeys* removed, IndexOrder order);

}  // namespace tercet::source
