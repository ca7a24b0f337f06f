"""Runs `tercet serve`, named by TERCET_PROGRAM, on a free port of 127.0.0.1."""

import contextlib
import dataclasses
import http.client
import os
import re
import signal
import socket
import subprocess
import tempfile
import time
import urllib.parse
from pathlib import Path

PROGRAM = os.environ["TERCET_PROGRAM"]
TIMEOUT_S = 120
# A sanitizer takes much memory of its own, so the program's cannot be measured or capped.
SANITIZED = "TERCET_SANITIZED" in os.environ

# A shell's background jobs ignore Ctrl-C, and the program would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def environment(settings=None):
    return {**os.environ, "TERCET_TOKEN": "", **(settings or {})}


def tercet(*arguments, env=None, feed=None, check=True):
    """Run a command to its end."""
    done = subprocess.run(
        [PROGRAM, *map(str, arguments)],
        input=feed,
        env=environment(env),
        capture_output=True,
        text=True,
        timeout=TIMEOUT_S,
        check=False,
    )
    if check and done.returncode != 0:
        raise AssertionError(f"{arguments}: {done.stderr}")
    return done


def wait_until(condition):
    """Return the first true value that `condition` gives."""
    give_up = time.monotonic() + TIMEOUT_S
    while not (value := condition()):
        if time.monotonic() > give_up:
            raise AssertionError("the condition never came true")
        time.sleep(0.01)
    return value


@dataclasses.dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()


@dataclasses.dataclass
class Server:
    # Such as "http://127.0.0.1:40000/".
    url: str
    process: subprocess.Popen
    store: Path
    log_file: Path

    @property
    def port(self):
        return urllib.parse.urlsplit(self.url).port

    def log(self):
        """What the server has written to standard error so far."""
        return self.log_file.read_text()

    def connect(self):
        return socket.create_connection(("127.0.0.1", self.port), TIMEOUT_S)

    def client(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT_S)

    def request(self, method, target, body=None, headers=None):
        """Send one request on a new connection."""
        with contextlib.closing(self.client()) as client:
            client.request(method, target, body, headers or {})
            response = client.getresponse()
            return Reply(response.status, response.headers, response.read())

    def stop(self, number=signal.SIGTERM):
        """Return the exit status."""
        self.process.send_signal(number)
        return self.process.wait(TIMEOUT_S)


@contextlib.contextmanager
def serve(*flags, store=None, data=None, env=None, **popen_options):
    """Serve `store`, or else a new one that holds the TriG text `data`."""
    with tempfile.TemporaryDirectory() as folder:
        if store is None:
            store = Path(folder, "store")
            if data is None:
                tercet("init", store)
            else:
                tercet("load", store, "-", "--format", "trig", feed=data)
        log_file = Path(folder, "log")
        with log_file.open("wb") as log:
            process = subprocess.Popen(
                [PROGRAM, "serve", store, "--bind", "127.0.0.1:0", *map(str, flags)],
                stdin=subprocess.DEVNULL,
                stderr=log,
                env=environment(env),
                **popen_options,
            )

        def announced():
            if process.poll() is not None:
                raise AssertionError(f"the server did not start: {log_file.read_text()}")
            return re.search(r" at (https?://\S+/)\n", log_file.read_text())

        try:
            server = Server(wait_until(announced)[1], process, Path(store), log_file)
            yield server
            # A test that has ended the server itself has seen the status.
            if process.returncode is None and (status := server.stop()) != 0:
                raise AssertionError(f"the server ended with {status}: {server.log()[-2000:]}")
        finally:
            process.kill()
            process.wait()
