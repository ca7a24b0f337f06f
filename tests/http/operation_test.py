"""Starting and stopping `tercet serve`, its log and its figures."""

import http.client
import json
import re
import signal
import socket
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import PROGRAM, TIMEOUT_S, Server, environment, serve, tercet, wait_until
from wire import (
    ENDLESS_ROWS,
    ENDLESS_WORK,
    NUMBERS,
    TURTLE,
    UPDATE,
    await_metric,
    count,
    exchange,
    head,
    metrics,
    read_response,
    sent,
    sparql,
)


class OperationTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.store = self.folder / "store"

    def failure(self, *flags, status, **options):
        flags = flags if "--bind" in flags else ("--bind", "127.0.0.1:0", *flags)
        done = tercet("serve", self.store, *flags, check=False, **options)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stderr

    def test_a_missing_store_is_not_created(self):
        self.assertIn("tercet init", self.failure(status=1))
        self.assertFalse(self.store.exists())

    def test_bad_flags_are_usage_errors(self):
        for flag, value, message in (
            ("--bind", "7878", "HOST:PORT"),
            ("--bind", "127.0.0.1:65536", "HOST:PORT"),
            ("--timeout", "nan", "--timeout"),
            ("--client-timeout", "0", "--client-timeout"),
            ("--max-queries", "0", "--max-queries"),
            ("--max-connections", "many", "--max-connections"),
            ("--max-body", "big", "--max-body"),
            ("--max-term-bytes", "1GB", "--max-term-bytes"),
            ("--cors", "https://example.org/", "no path"),
            ("--allow-host", "http://example.org", "--allow-host"),
            ("--tls-key", "key.pem", "--tls-cert"),
        ):
            self.assertIn(message, self.failure(flag, value, status=2).splitlines()[0])
        self.assertIn("TERCET_TOKEN", self.failure(status=2, env={"TERCET_TOKEN": "two words"}))

    def test_what_cannot_be_had_is_explained(self):
        tercet("init", self.store)
        with socket.create_server(("127.0.0.1", 0)) as taken:
            bind = f"127.0.0.1:{taken.getsockname()[1]}"
            self.assertIn(f"{bind}: the port is in use", self.failure("--bind", bind, status=1))
        self.assertIn("--memory", self.failure("--memory", "64MB", "--max-queries", 999, status=1))
        self.assertIn("ulimit -n", self.failure("--max-connections", 4_000_000_000, status=1))

    def test_a_plain_file_is_served_read_only_and_leaves_nothing(self):
        file, scratch = self.folder / "data.trig", self.folder / "tmp"
        file.write_text("<a:g> { <a:a> <a:b> 1, 2 }")
        scratch.mkdir()
        with serve("--union-graph", store=file, env={"TMPDIR": str(scratch)}) as server:
            self.assertEqual(count(server), 2)
            self.assertEqual(server.request("POST", "/update", "CLEAR ALL", UPDATE).status, 403)
        self.assertFalse(list(scratch.iterdir()))

    def test_a_read_only_server_follows_a_writer(self):
        with serve() as writer, serve("--read-only", store=writer.store) as reader:
            for n in (1, 2):
                writer.request("POST", "/update", f"INSERT DATA {{ <a:a> <a:b> {n} }}", UPDATE)
                wait_until(lambda n=n: count(reader) == n)

    def test_ctrl_c_stops_an_idle_server(self):
        with serve("--quiet") as server, sent(server, head("GET", "/health")) as idle:
            self.assertEqual(read_response(idle).read(), b"ok\n")
            self.assertEqual(server.stop(signal.SIGINT), 0)
            self.assertEqual(server.log(), f"Serving {server.store} at {server.url}\n")

    def test_sigterm_lets_short_requests_finish_and_cancels_the_rest(self):
        chunked = TURTLE | {"Transfer-Encoding": "chunked"}
        with (
            serve("--timeout", 0, data=NUMBERS) as server,
            server.connect() as idle,
            sent(server, head("POST", "/store?graph=a:g", chunked)) as upload,
            sent(server, head("PUT", "/store?default", chunked)) as stalled,
            sent(server, head("GET", sparql(ENDLESS_WORK))) as working,
            sent(server, head("GET", sparql(ENDLESS_ROWS))) as streaming,
        ):
            await_metric(server, "tercet_requests_open", 5)
            await_metric(server, "tercet_queries_running", 2)
            server.process.terminate()
            self.assertEqual(idle.recv(1), b"")
            upload.sendall(b"f\r\n<a:a> <a:b> 1 .\r\n0\r\n\r\n")
            finished = read_response(upload)
            self.assertEqual((finished.status, finished.headers["Connection"]), (201, "close"))
            self.assertEqual(server.process.wait(TIMEOUT_S), 0)
            for connection in (stalled, working):
                response = read_response(connection)
                self.assertEqual(response.status, 503)
                self.assertIn(b"stopping", response.read())
            self.assertRaises(http.client.IncompleteRead, read_response(streaming).read)
            tercet("check", server.store)
            info = json.loads(tercet("info", server.store, "--json").stdout)
            self.assertEqual(info["statements"], 1001)

    def test_the_log_has_one_clean_line_for_each_request(self):
        with serve() as server:
            server.request("GET", sparql("ASK { ?s ?p 'private' }"))
            exchange(server, head("GET", "/\u009b31m\u202e" + "x" * 999, {"Connection": "close"}))
            server.stop()
            lines = sorted(line.split(" ", 1)[1] for line in server.log().splitlines()[1:])
        self.assertEqual(len(lines), 2)
        self.assertRegex(lines[0], r"GET /%C2%9B31m%E2%80%AEx{191}\.\.\. 404 \d+B \d+us NOT_FOUND$")
        self.assertRegex(lines[1], r"^127\.0\.0\.1 GET /sparql 200 \d+B \d+us$")

    def test_a_log_that_nobody_reads_holds_nothing_up(self):
        tercet("init", self.store)
        command = [PROGRAM, "serve", self.store, "--bind", "127.0.0.1:0"]
        burst = head("GET", "/" + "x" * 200) * 99 + head("GET", "/health", {"Connection": "close"})
        for closed in (False, True):
            with subprocess.Popen(command, stderr=subprocess.PIPE, env=environment()) as process:
                try:
                    url = process.stderr.readline().split()[-1].decode()
                    server = Server(url, process, self.store, None)
                    if closed:
                        process.stderr.close()
                    for _ in range(60):
                        self.assertRegex(exchange(server, burst), b"ok\n$")
                    self.assertEqual(server.stop(), 0)
                finally:
                    process.kill()

    def test_metrics_count_by_route_and_status(self):
        with serve("--memory", "64MB", data=NUMBERS) as server:
            for target in (
                sparql("ASK {}"),
                sparql("ASK {}"),
                sparql("?"),
                "/a",
                '/b"',
                "/store/x",
            ):
                server.request("GET", target)
            wait_until(lambda: server.log().count(" GET ") == 6)
            figures = metrics(server)
        counts = {
            match.groups(): value
            for name, value in figures.items()
            if (match := re.fullmatch(r'tercet_requests_total{route="(.*)",status="(.*)"}', name))
        }
        self.assertEqual(
            counts,
            {
                ("/sparql", "200"): 2,
                ("/sparql", "400"): 1,
                ("other", "404"): 2,
                ("/store/*", "404"): 1,
            },
        )
        for name, value in {
            'tercet_request_duration_seconds_bucket{route="/sparql",le="+Inf"}': 3,
            'tercet_request_duration_seconds_count{route="/sparql"}': 3,
            "tercet_store_head": 1,
            "tercet_store_statements": 1000,
            "tercet_memory_budget_bytes": 64 << 20,
            "tercet_adjacency_capacity_bytes": (64 << 20) // 10,
            "tercet_adjacency_hits_total": 0,
        }.items():
            self.assertEqual(figures[name], value, name)
        self.assertLess(
            figures["tercet_memory_anonymous_bytes"], figures["process_resident_memory_bytes"]
        )
