"""Reads docs/limits.md, and runs the program under caps.

The cap on memory is left out if TERCET_SANITIZED is set.
"""

import gzip
import os
import re
import resource
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import PROGRAM, environment

KIB, MIB, GIB = 1 << 10, 1 << 20, 1 << 30
SANITIZED = "TERCET_SANITIZED" in os.environ
TIME_CAP_S = 600 if SANITIZED else 60
# The stacks of threads count, used or not.
USUAL_CAP = 192 * MIB + 24 * MIB * os.cpu_count()
SMALL = ("--memory", "64MB")
TRIPLE = "<urn:s> <urn:p> "
RDF = '<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="a:" xmlns:x="a:">'


def documented_limits():
    """The first number in each row's value, by the row's name."""
    limits = {}
    page = (Path(__file__).parents[2] / "docs/limits.md").read_text()
    for name, value in re.findall(r"^\| ([^*|][^|]*) \| ([^|]*) \|", page, re.MULTILINE)[1:]:
        number, unit = re.match(r"([\d,]*\d) ?([KMG]iB)?", value).groups()
        limits[name] = (
            int(number.replace(",", "")) * {"KiB": KIB, "MiB": MIB, "GiB": GIB, None: 1}[unit]
        )
    return limits


LIMITS = documented_limits()
TRIED = set()


def trial(name):
    """Make a test of a method that takes the value of the row `name`."""
    TRIED.add(name)
    return lambda method: lambda self: method(self, LIMITS[name])


def capped(memory):
    if SANITIZED:
        return None
    return lambda: resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))


def long_text(start, size, end):
    """gzip of `start`, as many letters as make `size` bytes with both ends, and `end`."""
    whole, rest = divmod(size - len(start) - len(end), MIB)
    pieces = (start.encode(), b"a" * MIB, b"a" * rest + end.encode())
    first, middle, last = (gzip.compress(piece, 1) for piece in pieces)
    return first + middle * whole + last


class CommandTrials(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def run_capped(self, *arguments, feed="", refusal=None, memory=0):
        """Return the output. With `refusal`, the command must fail with that in its error."""
        done = subprocess.run(
            [PROGRAM, *arguments],
            input=feed if isinstance(feed, bytes) else feed.encode(),
            cwd=self.folder,
            env=environment(),
            capture_output=True,
            timeout=TIME_CAP_S,
            preexec_fn=capped(USUAL_CAP + memory),
            check=False,
        )
        message = done.stderr.decode()[:2000]
        self.assertIn(done.returncode, (0,) if refusal is None else (1, 2), message)
        self.assertIn(refusal or "", message)
        return done.stdout.decode()

    def validate(self, syntax, feed, **options):
        self.run_capped("validate", "-", "--format", syntax, feed=feed, **options)

    def load(self, feed, *flags, **options):
        self.run_capped("load", "s.tercet", "-", *SMALL, *flags, feed=feed, **options)

    def query(self, text, *flags, **options):
        if not (self.folder / "s.tercet").exists():
            self.load("")
        return self.run_capped(
            "query", "s.tercet", "--file", "-", *(flags or SMALL), feed=text, **options
        )

    def assert_edge(self, run, make, limit, refusal):
        """`run` takes what `make` gives for the limit, and refuses what it gives for one more."""
        run(make(limit))
        run(make(limit + 1), refusal=refusal)

    def assert_syntax_edge(self, syntax, make, limit, refusal):
        self.assert_edge(lambda text, **o: self.validate(syntax, text, **o), make, limit, refusal)
