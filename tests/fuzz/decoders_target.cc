// The small decoders. An input's first byte chooses one.
#include "fuzz/decoders.h"
#include "fuzz/target.h"

namespace tercet::fuzz::decoders {
namespace {

const std::vector<Decoder>& AllDecoders() {
  static const std::vector<Decoder> kAll = [] {
    std::vector<Decoder> all = LibraryDecoders();
    for (Decoder& decoder : HttpDecoders()) all.push_back(std::move(decoder));
    return all;
  }();
  return kAll;
}

void Run(std::string_view input) {
  for (const Decoder& decoder : AllDecoders()) {
    if (input.starts_with(decoder.letter)) decoder.run(input.substr(1));
  }
}

std::vector<std::string> MakeSeeds() {
  std::vector<std::string> seeds;
  for (const Decoder& decoder : AllDecoders()) {
    for (const std::string& seed : decoder.seeds) seeds.push_back(decoder.letter + seed);
  }
  return seeds;
}

void Mutate(std::string& input, Mutation& mutation) {
  std::string rest = input.substr(input.empty() ? 0 : 1);
  mutation.ChangeBytes(rest, mutation.most_bytes);
  input.resize(1);
  input += rest;
}

}  // namespace

const Target kTarget = {"decoders", Run, MakeSeeds, Mutate};

}  // namespace tercet::fuzz::decoders
