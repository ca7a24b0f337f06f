// Random datasets, and the words that random queries share with them.
#pragma once

#include <cstdint>
#include <random>
#include <string>
#include <string_view>
#include <vector>

namespace tercet::test {

// Gives the same numbers everywhere, which the standard distributions do not.
class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}

  size_t Below(size_t bound) { return engine_() % bound; }
  bool Percent(size_t chance) { return Below(100) < chance; }
  std::string Pick(const std::vector<std::string_view>& choices) {
    return std::string(choices[Below(choices.size())]);
  }

 private:
  std::mt19937_64 engine_;
};

inline constexpr std::string_view kRandomPrologue =
    "PREFIX : <http://e/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> ";

// What the objects of a predicate are.
enum class Sort : uint8_t { kNode, kNumber, kTime, kText, kAny };

// Everything is spelled as in SPARQL and TriG.
class RandomData {
 public:
  // Large data has thousands of triples, most of them about a few nodes.
  RandomData(Dice& dice, bool large) : dice_(dice), large_(large) {}

  // Never a blank node.
  std::string Constant(Sort sort);
  std::string Predicate(Sort sort);
  // A TriG document, without the prologue.
  std::string Document();

 private:
  std::string Node();
  std::string NodeOrBlank();

  Dice& dice_;
  bool large_;
};

}  // namespace tercet::test
