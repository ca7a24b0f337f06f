#include "formats/iri.h"

#include "support/testing.h"

namespace tercet::formats {
namespace {

TEST(IriTest, ResolvesReferences) {
  struct Case {
    std::string_view base, reference, expected;
  };
  constexpr std::string_view kBase = "http://h/one/two/doc?q#f";
  constexpr Case kCases[] = {
      {kBase, "", "http://h/one/two/doc?q"},
      {kBase, "#x", "http://h/one/two/doc?q#x"},
      {kBase, "?", "http://h/one/two/doc?"},
      {kBase, "x?a/../b#c/./d", "http://h/one/two/x?a/../b#c/./d"},
      {kBase, ".", "http://h/one/two/"},
      {kBase, "..", "http://h/one/"},
      {kBase, "../../../../x", "http://h/x"},
      {kBase, "/a/./b/../c", "http://h/a/c"},
      {kBase, ".x/..y", "http://h/one/two/.x/..y"},
      {kBase, "a//../b", "http://h/one/two/a/b"},
      {kBase, "//other/../x", "http://other/x"},
      {kBase, "ftp://kept/a/../b", "ftp://kept/a/../b"},
      {"http://h", "x", "http://h/x"},
      {"urn:a:b", "#x", "urn:a:b#x"},
      {"urn:a:b", "../x", "urn:x"},
      {"file:///a/b", "c", "file:///a/c"},
  };
  std::string out = "left over";
  for (const Case& c : kCases) {
    ResolveIri(c.base, c.reference, out);
    EXPECT_EQ(out, c.expected) << c.base << " + " << c.reference;
  }
}

TEST(IriTest, FileIrisAreAbsoluteAndEncoded) {
  EXPECT_EQ(FileIri("/a b/../c d/é#%.ttl"), "file:///c%20d/%C3%A9%23%25.ttl");
  EXPECT_EQ(FileIri("x.ttl"), FileIri(std::filesystem::current_path() / "x.ttl"));
}

}  // namespace
}  // namespace tercet::formats
