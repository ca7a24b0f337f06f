"""Ctrl-C at random moments leaves the store as it was or as it should be, and nothing else."""

import random
import signal
import time

from harness import TIMEOUT_S
from writes import WritesTest

TRIPLES = 30_000
TRIALS = 3


class InterruptTest(WritesTest):
    def setUp(self):
        super().setUp()
        self.random = random.Random(1)
        self.interrupted = 0

    def interrupt(self, arguments, within_s):
        process = self.start(*arguments)
        time.sleep(self.random.uniform(0, within_s))
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=TIMEOUT_S)
        self.assertIn(process.returncode, (0, -signal.SIGINT))
        self.interrupted += process.returncode != 0

    def timed(self, arguments):
        start = time.monotonic()
        self.run_bytes(*arguments)
        return time.monotonic() - start

    def check_writes(self, name):
        for command, *rest in self.prepare(name, TRIPLES):
            store = self.reset()
            duration = self.timed((command, store, *rest))
            after = self.count(store)
            for trial in range(TRIALS):
                with self.subTest(command=command, trial=trial):
                    self.interrupt((command, self.reset(), *rest), duration)
                    self.assert_tidy()
                    self.assertIn(self.count(store), (TRIPLES, after))
            self.run_bytes("check", store)
        self.assertGreater(self.interrupted, 0)

    def test_writes_to_a_folder(self):
        self.check_writes("store")

    def test_writes_to_a_file(self):
        self.check_writes("store.tercet")

    def test_a_first_load_and_a_query_of_a_plain_file(self):
        self.prepare("store.tercet", TRIPLES)
        for arguments in (
            ("load", "place/store", "more.nt"),
            ("query", "more.nt", "SELECT * { ?s ?p ?o } ORDER BY ?o"),
        ):
            self.reset()
            duration = self.timed(arguments)
            for trial in range(2 * TRIALS):
                with self.subTest(command=arguments[0], trial=trial):
                    self.reset()
                    self.interrupt(arguments, duration)
                    self.assert_tidy()
        self.assertGreater(self.interrupted, 0)
