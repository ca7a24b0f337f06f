#include "base/status.h"

#include <cerrno>
#include <memory>

#include "support/testing.h"

namespace tercet::base {
namespace {

TEST(StatusTest, APlaceKeepsTheCode) {
  EXPECT_EQ(At("a.ttl", NotFound("no {} in {{}}", 3)), absl::NotFoundError("a.ttl: no 3 in {}"));
  EXPECT_OK(At("a.ttl", absl::OkStatus()));
}

TEST(StatusTest, SystemErrorsHaveFittingCodes) {
  EXPECT_ERROR(SystemError(ENOENT, "cannot open a"), kNotFound, "cannot open a: No such file");
  EXPECT_ERROR(SystemError(EROFS, "write"), kPermissionDenied, "write: ");
  EXPECT_ERROR(SystemError(ENOSPC, "write"), kResourceExhausted, "free some disk space");
  EXPECT_ERROR(SystemError(EIO, "read"), kUnavailable, "read: ");
}

TEST(StatusTest, ExcerptsAreSafeToPrint) {
  EXPECT_EQ(Excerpt("a\n\x1B\xFF\u009Bé"), "a\\u000A\\u001B\\xFF\\u009Bé");
  EXPECT_EQ(Excerpt("ééé", 3), "éé...");
  EXPECT_EQ(Excerpt("abc", 3), "abc");
}

TEST(StatusTest, MacrosReturnTheFirstError) {
  const auto run = [](const absl::Status& first,
                      absl::StatusOr<std::unique_ptr<int>> second) -> absl::StatusOr<int> {
    RETURN_IF_ERROR(first);
    ASSIGN_OR_RETURN(const std::unique_ptr<int> value, std::move(second));
    return *value;
  };
  EXPECT_ERROR(run(DataLoss("first"), Internal("second")), kDataLoss, "first");
  EXPECT_ERROR(run(absl::OkStatus(), Internal("second")), kInternal, "second");
  EXPECT_EQ(run(absl::OkStatus(), std::make_unique<int>(7)).value_or(0), 7);
}

}  // namespace
}  // namespace tercet::base
