// Kills, power cuts, full disks and failing calls, at random moments. See docs/guarantees.md.
#include <fmt/core.h>

#include <cstdlib>

#include "faults/campaign.h"
#include "support/testing.h"

namespace tercet::faults {
namespace {

constexpr uint64_t kFaultsPerStore = 2 * kFaultNames.size();

uint64_t Setting(const char* name, uint64_t otherwise) {
  const char* text = std::getenv(name);
  return text == nullptr ? otherwise : std::stoull(text);
}

void PrintTally(const Tally& tally) {
  fmt::print("{:<12}", "");
  for (const std::string_view name : kFaultNames) fmt::print("{:>15}", name);
  for (size_t action = 0; action < static_cast<size_t>(Action::kArm); ++action) {
    fmt::print("\n{:<12}", kActionNames[action]);
    for (size_t fault = 0; fault < kFaultNames.size(); ++fault) {
      const auto found =
          tally.faults.find({static_cast<Action>(action), static_cast<Fault>(fault)});
      fmt::print("{:>15}", found == tally.faults.end() ? 0 : found->second);
    }
  }
  fmt::print("\n{} faults, {} requests acknowledged\n", tally.total, tally.acknowledged);
}

void RunCampaigns(bool single_file, uint64_t usual_faults) {
  const uint64_t faults = Setting("TERCET_FAULTS", usual_faults);
  Tally tally;
  for (uint64_t seed = Setting("TERCET_TEST_FIRST_SEED", 1); tally.total < faults; ++seed) {
    const test::TempDir folder;
    Campaign campaign(folder.path(), single_file, seed, tally);
    std::mt19937_64 random(~seed);
    try {
      for (uint64_t i = 0; i < kFaultsPerStore && tally.total < faults; ++i) {
        campaign.Strike(static_cast<Fault>(random() % kFaultNames.size()));
      }
    } catch (const std::exception& error) {
      ADD_FAILURE() << error.what() << "\nseed " << seed << "\n" << campaign.transcript();
      // A campaign that fails before its first fault would do so for ever.
      if (tally.total == 0) return;
    }
  }
  PrintTally(tally);
}

TEST(FaultsTest, AFolderKeepsItsPromises) { RunCampaigns(/*single_file=*/false, 72); }

TEST(FaultsTest, AFileKeepsItsPromises) { RunCampaigns(/*single_file=*/true, 96); }

}  // namespace
}  // namespace tercet::faults
