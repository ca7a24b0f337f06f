#include "formats/input.h"

#include <bzlib.h>
#include <zlib.h>
#include <zstd.h>

#include "formats/parse_outcome.h"

namespace tercet::formats {
namespace {

// These use the libraries directly, so that the reader is not checked against our own writer.
std::string PackWithZlib(std::string text) {
  std::string packed(text.size() + 1024, '\0');
  z_stream stream = {};
  deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  EXPECT_EQ(deflate(&stream, Z_FINISH), Z_STREAM_END);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

std::string PackWithBzip2(std::string text) {
  std::string packed(text.size() + 1024, '\0');
  unsigned size = packed.size();
  EXPECT_EQ(BZ2_bzBuffToBuffCompress(packed.data(), &size, text.data(), text.size(), 1, 0, 0),
            BZ_OK);
  return packed.substr(0, size);
}

std::string PackWithZstd(std::string text) {
  std::string packed(ZSTD_compressBound(text.size()), '\0');
  ZSTD_CCtx* context = ZSTD_createCCtx();
  ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
  packed.resize(ZSTD_compress2(context, packed.data(), packed.size(), text.data(), text.size()));
  ZSTD_freeCCtx(context);
  return packed;
}

constexpr std::string (*kPackers[])(std::string) = {PackWithZlib, PackWithBzip2, PackWithZstd};

absl::StatusOr<std::string> Unpacked(const std::string& bytes, size_t read_size = 4096,
                                     std::function<absl::Status(uint64_t)> on_read = {}) {
  const Document document =
      test::TrickledDocument(bytes, Format::kTurtle, [=] { return read_size; });
  ASSIGN_OR_RETURN(const std::unique_ptr<Input> input, Input::Open(document, std::move(on_read)));
  std::string text;
  for (std::string buffer(read_size, '\0');;) {
    ASSIGN_OR_RETURN(const size_t size, input->Read(buffer));
    if (size == 0) return text;
    text.append(buffer, 0, size);
  }
}

std::string NumbersAsText() {
  std::string text;
  for (int i = 0; i < 2000; ++i) text += std::to_string(i * i) + "\n";
  return text;
}

TEST(InputTest, PassesPlainTextThrough) {
  for (const std::string text : {"", "x", "BZh9:a BZh9:b BZh9:c ."}) {
    ASSERT_OK_AND_ASSIGN(const std::string read, Unpacked(text, 3));
    EXPECT_EQ(read, text);
  }
}

TEST(InputTest, JoinsTheMembersOfAnArchive) {
  const std::string text = NumbersAsText();
  for (const auto pack : kPackers) {
    const std::string archive =
        pack("") + pack(text) + pack("") + pack("end") + std::string(9, '\0');
    for (const size_t read_size : {1, 7, 1 << 16}) {
      uint64_t reported = 0;
      ASSERT_OK_AND_ASSIGN(const std::string read, Unpacked(archive, read_size, [&](uint64_t size) {
                             reported += size;
                             return absl::OkStatus();
                           }));
      EXPECT_EQ(read, text + "end");
      EXPECT_EQ(reported, archive.size());
    }
  }
}

TEST(InputTest, PassesOverASkippableZstdFrame) {
  ASSERT_OK_AND_ASSIGN(const std::string read,
                       Unpacked(std::string("P*M\x18\2\0\0\0ab", 10) + PackWithZstd("text")));
  EXPECT_EQ(read, "text");
}

TEST(InputTest, ReportsEveryCutAndDamage) {
  for (const auto pack : kPackers) {
    const std::string small = pack("a short text");
    for (size_t size = 10; size < small.size(); ++size) {
      EXPECT_ERROR(Unpacked(small.substr(0, size)), kDataLoss, "cut off") << size;
    }
    std::string damaged = pack(NumbersAsText());
    damaged[damaged.size() / 2] ^= 0x55;
    EXPECT_ERROR(Unpacked(damaged), kDataLoss, "doc: the ");
    EXPECT_ERROR(Unpacked(small + "this is not a member"), kDataLoss, "damaged");
  }
}

TEST(InputTest, NamesArchivesThatItCannotRead) {
  EXPECT_ERROR(Unpacked("\3757zXZ....."), kInvalidArgument, "doc: xz");
  EXPECT_ERROR(Unpacked("PK\3\4....."), kInvalidArgument, "doc: zip");
}

TEST(InputTest, DecodesWideTextHoweverItIsCut) {
  std::string expected;
  std::string little_endian = "\xFF\xFE";
  // Long enough for a surrogate pair to meet the end of each buffer.
  for (int i = 0; i < 6000; ++i) {
    expected += "€😀";
    little_endian.append("\xAC\x20\x3D\xD8\x00\xDE", 6);
  }
  for (const size_t read_size : {1, 3, 4097, 1 << 16}) {
    ASSERT_OK_AND_ASSIGN(const std::string read, Unpacked(little_endian, read_size));
    EXPECT_TRUE(read == expected) << read_size;
    EXPECT_ERROR(Unpacked(little_endian + "\x3D\xD8", read_size), kInvalidArgument,
                 "doc:1:12001: the UTF-16LE text is cut off");
  }
}

TEST(ReadTextTest, LimitsTheDecodedText) {
  Document document = Document::Text(PackWithZlib(std::string(50'000, '\x80')), Format::kTurtle);
  document.encoding = "windows-1252";
  ASSERT_OK_AND_ASSIGN(const std::string text, ReadText(document, 150'000));
  EXPECT_EQ(text.size(), 150'000);
  EXPECT_TRUE(text.ends_with("€€"));
  EXPECT_ERROR(ReadText(document, 149'999), kOutOfRange, "149999 bytes");
  document.encoding = "x-1";
  EXPECT_ERROR(ReadText(document, 150'000), kInvalidArgument, "not a known encoding");
}

TEST(InputTest, StopsWhenToldTo) {
  EXPECT_ERROR(Unpacked("text", 2, [](uint64_t) { return base::Cancelled("enough"); }), kCancelled,
               "enough");
}

}  // namespace
}  // namespace tercet::formats
