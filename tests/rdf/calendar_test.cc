#include "rdf/calendar.h"

#include <tuple>

#include "support/testing.h"

namespace tercet::rdf {
namespace {

std::tuple<int64_t, int, int> FieldsOf(const CivilDate& date) {
  return {date.year, date.month, date.day};
}

TEST(CalendarTest, KnowsLeapYears) {
  for (const int64_t year : {2024L, 2000L, 0L, -4L, -400L, 400'000'000'000L}) {
    EXPECT_EQ(DaysInMonth(year, 2), 29) << year;
  }
  for (const int64_t year : {2023L, 1900L, -1L, -100L, 400'000'000'100L}) {
    EXPECT_EQ(DaysInMonth(year, 2), 28) << year;
  }
}

TEST(CalendarTest, CountsFromTheEpoch) {
  EXPECT_EQ(DaysSinceEpoch({1970, 1, 1}), 0);
  EXPECT_EQ(DaysSinceEpoch({1969, 12, 31}), -1);
  EXPECT_EQ(DaysSinceEpoch({2000, 3, 1}), 11'017);
  EXPECT_EQ(DaysSinceEpoch({1, 1, 1}), -719'162);
  EXPECT_EQ(DaysSinceEpoch({10'000, 1, 1}), 2'932'897);
}

TEST(CalendarTest, NumbersConsecutiveDaysAndTurnsThemBack) {
  for (const int64_t first_year :
       {-999'999'999'999'999L, -405L, -5L, 1565L, 1965L, 1995L, 2365L, 999'999'999'999'990L}) {
    int64_t number = DaysSinceEpoch({first_year, 1, 1});
    for (CivilDate date = {first_year}; date.year < first_year + 10; ++date.year) {
      for (date.month = 1; date.month <= 12; ++date.month) {
        for (date.day = 1; date.day <= DaysInMonth(date.year, date.month); ++date.day, ++number) {
          ASSERT_EQ(DaysSinceEpoch(date), number);
          ASSERT_EQ(FieldsOf(DateOfDay(number)), FieldsOf(date));
        }
      }
    }
  }
}

}  // namespace
}  // namespace tercet::rdf
