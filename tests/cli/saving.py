"""The ways in which people and their tools save a text."""

import bz2
import gzip
import struct


def zstd(data, window_byte=0x50):
    """A zstd frame of one stored block, which needs no library."""
    block = struct.pack("<I", len(data) << 3 | 1)[:3]
    return b"\x28\xb5\x2f\xfd\x00" + bytes([window_byte]) + block + data


COMPRESSORS = {"gz": gzip.compress, "bz2": bz2.compress, "zst": zstd}


def declaring(text, encoding):
    """`text` with its XML declaration, if it has one, naming `encoding`."""
    return text.replace('encoding="UTF-8"', f'encoding="{encoding}"')


def saved_ways(text):
    """Yield (way, bytes) for each way to save `text` that needs no flag to be read."""
    crlf = text.replace("\n", "\r\n")
    yield "plain", text.encode()
    yield "bom", text.encode("utf-8-sig")
    yield "crlf", crlf.encode()
    yield "cr", text.replace("\n", "\r").encode()
    yield "no-final-newline", text.rstrip("\n").encode()
    for encoding in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
        yield encoding, declaring(text, encoding[:6]).encode(encoding)
        # Editors change the encoding, but not what the text says about it.
        yield f"{encoding}-bom", ("\ufeff" + crlf).encode(encoding)
    for suffix, compress in COMPRESSORS.items():
        data = text.encode("utf-8-sig")
        yield f"{suffix}-members", compress(data[:2]) + compress(data[2:40]) + compress(data[40:])
    yield "gz-utf-16", gzip.compress(crlf.encode("utf-16"))
