#include "reason/layers.h"

namespace tercet::reason {
namespace {

class ChainCursor final : public source::Cursor {
 public:
  ChainCursor(std::span<const SharedKeys> layers, IndexOrder order) {
    cursors_.reserve(layers.size());
    for (const SharedKeys& layer : layers) cursors_.push_back(layer->OpenCursor(order));
  }

  void Seek(const source::KeyRange& range) override {
    range_ = range;
    layer_ = 0;
    cursors_[0]->Seek(range);
  }

  absl::StatusOr<size_t> Next(const source::Columns& columns, size_t capacity) override {
    for (size_t count = 0;;) {
      ASSIGN_OR_RETURN(
          const size_t read,
          cursors_[layer_]->Next(source::ColumnsFrom(columns, count), capacity - count));
      count += read;
      if (count == capacity || layer_ + 1 == cursors_.size()) return count;
      cursors_[++layer_]->Seek(range_);
    }
  }

  void Hint(std::span<const source::Key> firsts) override { cursors_[0]->Hint(firsts); }

 private:
  std::vector<std::unique_ptr<source::Cursor>> cursors_;
  source::KeyRange range_;
  size_t layer_ = 0;
};

class Chain final : public source::KeySet {
 public:
  explicit Chain(std::vector<SharedKeys> layers) : layers_(std::move(layers)) {}

  std::unique_ptr<source::Cursor> OpenCursor(IndexOrder order) const override {
    return std::make_unique<ChainCursor>(layers_, order);
  }
  absl::StatusOr<uint64_t> Count(IndexOrder order, const source::KeyRange& range) const override {
    return Sum(&KeySet::Count, order, range);
  }
  absl::StatusOr<uint64_t> Estimate(IndexOrder order,
                                    const source::KeyRange& range) const override {
    return Sum(&KeySet::Estimate, order, range);
  }

  absl::Status Contains(IndexOrder order, std::span<const source::Key> keys,
                        std::vector<bool>& found) const override {
    found.assign(keys.size(), false);
    std::vector<source::Key> open(keys.begin(), keys.end());
    std::vector<bool> in_layer;
    for (const SharedKeys& layer : layers_) {
      RETURN_IF_ERROR(layer->Contains(order, open, in_layer));
      open.clear();
      for (size_t i = 0, asked = 0; i < keys.size(); ++i) {
        if (found[i]) continue;
        found[i] = in_layer[asked++];
        if (!found[i]) open.push_back(keys[i]);
      }
    }
    return absl::OkStatus();
  }

  bool IsFast() const override { return true; }

 private:
  template <typename Measure>
  absl::StatusOr<uint64_t> Sum(Measure measure, IndexOrder order,
                               const source::KeyRange& range) const {
    uint64_t sum = 0;
    for (const SharedKeys& layer : layers_) {
      ASSIGN_OR_RETURN(const uint64_t part, ((*layer).*measure)(order, range));
      sum += part;
    }
    return sum;
  }

  std::vector<SharedKeys> layers_;
};

}  // namespace

SharedKeys ChainLayers(std::vector<SharedKeys> layers) {
  return layers.size() == 1 ? layers[0] : std::make_shared<const Chain>(std::move(layers));
}

}  // namespace tercet::reason
