"""32 clients that mix reads and writes. TERCET_TEST_SECONDS makes it longer, and prints figures."""

import contextlib
import os
import random
import time
import unittest
from concurrent.futures import ThreadPoolExecutor, wait

from harness import SANITIZED, serve, tercet
from wire import TURTLE, UPDATE, count, metrics, sparql

SECONDS = float(os.environ.get("TERCET_TEST_SECONDS", "3"))
CLIENTS = 32
ACCOUNTS = 20
BUDGET_BYTES = 64 << 20
# Every commit leaves the balances with a sum of 0, and <a:g> with 50 copies of one number.
BALANCES = "".join(f"<a:{n}> <a:balance> 0 .\n" for n in range(ACCOUNTS))
TRANSFER = """
DELETE { <a:%d> <a:balance> ?old } INSERT { <a:%d> <a:balance> ?new }
WHERE { <a:%d> <a:balance> ?old BIND (?old + %d AS ?new) }"""


def copies(number):
    return "".join(f"<a:{n}> <a:copy> {number} .\n" for n in range(50))


class ConcurrencyTest(unittest.TestCase):
    def run_client(self, server, seed, end):
        """Return the number of requests, and the number of transfers among them."""
        chance = random.Random(seed)
        requests = transfers = 0

        def ask(*request):
            client.request(*request)
            response = client.getresponse()
            text = response.read().decode()
            self.assertIn(response.status, (200, 204), text)
            return text.splitlines()

        with contextlib.closing(server.client()) as client:
            while requests == 0 or time.monotonic() < end:
                requests += 1
                kind = chance.random()
                if kind < 0.2:
                    transfers += 1
                    a, b = chance.sample(range(ACCOUNTS), 2)
                    steps = [TRANSFER % (a, a, a, 7), TRANSFER % (b, b, b, -7)]
                    steps.append(TRANSFER.replace("balance", "transfers") % (0, 0, 0, 1))
                    ask("POST", "/update", ";".join(steps), UPDATE)
                elif kind < 0.25:
                    ask("PUT", "/store?graph=a:g", copies(chance.randrange(1000)), TURTLE)
                elif kind < 0.4:
                    lines = ask("GET", "/store?graph=a:g&format=nt")
                    self.assertEqual((len(lines), len({x.split()[2] for x in lines})), (50, 1))
                else:
                    rows = ask("GET", sparql("SELECT ?n { ?account <a:balance> ?n }"))[1:]
                    self.assertEqual((len(rows), sum(map(int, rows))), (ACCOUNTS, 0))
        return requests, transfers

    def test_no_errors_torn_reads_or_lost_writes(self):
        data = f"{BALANCES} <a:0> <a:transfers> 0 . <a:g> {{ {copies(0)} }}"
        with (
            serve("--memory", BUDGET_BYTES, data=data) as server,
            ThreadPoolExecutor(CLIENTS) as pool,
        ):
            end = time.monotonic() + SECONDS
            clients = [pool.submit(self.run_client, server, n, end) for n in range(CLIENTS)]
            memory = [metrics(server)["tercet_memory_anonymous_bytes"]]
            while wait(clients, SECONDS / 12).not_done:
                memory.append(metrics(server)["tercet_memory_anonymous_bytes"])
            requests, transfers = map(sum, zip(*(c.result() for c in clients), strict=True))
            if "TERCET_TEST_SECONDS" in os.environ:
                print(f"{requests} requests; MiB:", *(round(size / 2**20) for size in memory))
            self.assertEqual(count(server, f"<a:0> <a:transfers> {transfers}"), 1)
            if not SANITIZED:
                self.assertLess(max(memory), BUDGET_BYTES)
            self.assertEqual(server.stop(), 0)
            tercet("check", server.store)
