"""Runs the real program, named by TERCET_PROGRAM, in a temporary folder."""

import contextlib
import json
import os
import pty
import re
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

PROGRAM = os.environ["TERCET_PROGRAM"]
TIMEOUT_S = 120
# A sanitizer takes much memory of its own, so the program's cannot be measured or capped.
SANITIZED = "TERCET_SANITIZED" in os.environ

# A shell's background jobs ignore Ctrl-C, and the program would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

PEOPLE = """\
@prefix ex: <http://example.org/> .
ex:a a ex:Person ; ex:knows ex:b, ex:a ; ex:age 42 .
ex:b ex:name "Bé"@fr .
"""
A_KNOWS_B = "<http://example.org/a> <http://example.org/knows> <http://example.org/b> ."
GRAPHS = """\
@prefix ex: <http://example.org/> .
ex:s ex:p "default" .
ex:g { ex:s ex:p "named" . }
"""


def numbered_triples(count):
    """N-Triples with `count` different statements."""
    return "".join(
        f'<http://example.org/s{n}> <http://example.org/p> "v{n}" .\n' for n in range(count)
    )


def peak_anonymous_bytes(process):
    """Wait for the process to end, and return the most anonymous memory seen in it."""
    peak, give_up = 0, time.monotonic() + TIMEOUT_S
    while process.poll() is None and time.monotonic() < give_up:
        status = Path(f"/proc/{process.pid}/status").read_text()
        if found := re.search(r"^RssAnon:\s+(\d+) kB", status, re.MULTILINE):
            peak = max(peak, int(found[1]) * 1024)
        time.sleep(0.002)
    return peak


class CliTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()
        self.scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.store = self.folder / "store"

    def write(self, name, content):
        data = content if isinstance(content, bytes) else content.encode()
        (self.folder / name).write_bytes(data)
        return name

    def start(self, *arguments, **options):
        """Start the program with pipes for its streams. The test's end stops it."""
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        environment = {**os.environ, "TMPDIR": str(self.scratch), "TERM": "xterm"}
        process = subprocess.Popen(
            [PROGRAM, *arguments], cwd=self.folder, env=environment, **(pipes | options)
        )
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process

    def run_bytes(self, *arguments, status=0, feed=b"", **options):
        process = self.start(*arguments, **options)
        out, err = process.communicate(feed, timeout=TIMEOUT_S)
        self.assertEqual(process.returncode, status, f"{arguments}: {err}")
        return out, err

    def out(self, *arguments, **options):
        """The standard output of a command that succeeds."""
        return self.run_bytes(*arguments, **options)[0].decode()

    def lines(self, *arguments, **options):
        return sorted(self.out(*arguments, **options).splitlines())

    def err(self, *arguments, **options):
        """The standard error of a command that prints no data."""
        out, err = self.run_bytes(*arguments, **options)
        self.assertFalse(out)
        return err.decode()

    def err_on_terminal(self, *arguments, status=0):
        return self._on_terminal("stderr", arguments, status)

    def out_on_terminal(self, *arguments, status=0):
        return self._on_terminal("stdout", arguments, status).replace("\r\n", "\n")

    def _on_terminal(self, stream, arguments, status):
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        streams = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL) | {stream: theirs}
        process = self.start(*arguments, **streams)
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):  # How a terminal reports its end.
            while chunk := os.read(ours, 4096):
                shown += chunk
        self.assertEqual(process.wait(TIMEOUT_S), status)
        return shown.decode()

    def load(self, name, content, *flags, **options):
        return self.err("load", "store", self.write(name, content), *flags, **options)

    def info(self):
        return json.loads(self.out("info", "store", "--json"))

    def files(self):
        """Every file of the store, with its content."""
        return {path: path.read_bytes() for path in self.store.rglob("*") if path.is_file()}

    def start_open_load(self):
        """Start a load, and return once it has the store and is waiting for more input."""
        process = self.start("load", "store", "-", "--format", "nt")
        # This is more than a pipe holds, so the write ends only after the load has begun to read.
        process.stdin.write(numbered_triples(5000).encode())
        process.stdin.flush()
        return process
