#!/usr/bin/env python3
"""Merge RDF files of any syntax into one N-Quads file that every engine reads alike.

    merge_files.py vocabularies/*.gz > /tmp/real.nq
    race.py /tmp/real.nq tercet=build/tercet virtuoso oxigraph --queries bench/queries_real.rq

Each file keeps its own blank nodes and its graphs. Text is put in NFC, as Tercet stores it. A file
that `tercet convert` cannot read and a statement too long for a default store are reported and
left out, for all engines.
"""

import argparse
import re
import subprocess
import sys
import unicodedata
from pathlib import Path

MAX_LINE_BYTES = 16_384
# IRIs and strings are matched too, so that "_:" inside them is passed over.
TOKEN = re.compile(r'<[^>]*>|"(?:[^"\\]|\\.)*"|_:(\S+)')


def own_blank_nodes(line: str, file_number: int) -> str:
    return TOKEN.sub(lambda m: f"_:f{file_number}x{m[1]}" if m[1] else m[0], line)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--tercet", default=Path(__file__).resolve().parents[1] / "build/tercet")
    arguments = parser.parse_args()
    lines: dict[bytes, None] = {}
    for number, file in enumerate(arguments.files):
        base = f"http://files.example.org/{number}/"
        command = [arguments.tercet, "convert", file, "--to", "nq", "--base", base]
        try:
            done = subprocess.run(command, capture_output=True, check=False)
        except OSError as error:
            sys.exit(f"{error}; name the program with --tercet")
        if done.returncode:
            print(f"left out: {done.stderr.decode().strip()}", file=sys.stderr)
            continue
        too_long = 0
        for text in unicodedata.normalize("NFC", done.stdout.decode()).split("\n")[:-1]:
            line = (own_blank_nodes(text, number) if "_:" in text else text).encode()
            if len(line) > MAX_LINE_BYTES:
                too_long += 1
            else:
                lines[line + b"\n"] = None
        if too_long:
            print(f"left out: {file}: {too_long} long statements", file=sys.stderr)
    sys.stdout.buffer.writelines(lines)
    print(f"{len(lines):,} statements", file=sys.stderr)
    return 0 if lines else 1


if __name__ == "__main__":
    sys.exit(main())
