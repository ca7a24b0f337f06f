#include "base/memory.h"

#include "support/testing.h"

namespace tercet::base {
namespace {

TEST(ReservationTest, GrowsShrinksAndGivesBack) {
  MemoryAccount account(100);
  {
    Reservation reservation(account);
    EXPECT_TRUE(reservation.TryResize(60));
    EXPECT_FALSE(reservation.TryResize(101));
    EXPECT_EQ(reservation.bytes(), 60U);
    EXPECT_EQ(account.AvailableBytes(), 40U);
    EXPECT_TRUE(reservation.TryResize(100));
    EXPECT_FALSE(Reservation(account).TryResize(1));
    EXPECT_TRUE(reservation.TryResize(10));
    const Reservation moved(std::move(reservation));
    EXPECT_EQ(account.AvailableBytes(), 90U);
  }
  EXPECT_EQ(account.AvailableBytes(), 100U);
}

TEST(MemoryAccountTest, BorrowsAllThatTheLenderHasNotPinned) {
  struct Cache : Lender {
    uint64_t PinnedBytes() const override { return pinned; }
    void FitInto(uint64_t bytes) override { size = bytes; }
    uint64_t pinned = 30;
    uint64_t size = 0;
  } cache;
  MemoryAccount account(100);
  account.SetLender(&cache);
  EXPECT_EQ(cache.size, 100U);
  EXPECT_FALSE(account.TryTake(71));
  EXPECT_TRUE(account.TryTake(70));
  EXPECT_EQ(cache.size, 30U);
  cache.pinned = 50;
  EXPECT_EQ(account.AvailableBytes(), 0U);
  account.Give(70);
  EXPECT_EQ(cache.size, 100U);
  account.SetLender(nullptr);
  EXPECT_EQ(account.AvailableBytes(), 100U);
}

}  // namespace
}  // namespace tercet::base
