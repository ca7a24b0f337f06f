"""The load command."""

import bz2
import gzip
import os
import signal

from harness import A_KNOWS_B, GRAPHS, PEOPLE, TIMEOUT_S, CliTest, numbered_triples

BAD = "<urn:s> <urn:p> <urn:o> .\n<urn:s> <urn:p> ? .\n"


class LoadTest(CliTest):
    def test_all_files_make_one_commit(self):
        self.write("a.ttl.gz", gzip.compress(PEOPLE.encode()))
        self.write("b.nt.bz2", bz2.compress(numbered_triples(1200).encode()))
        flags = ("--author", "A", "--message", "First", "--memory", "64MB")
        text = self.err("load", "store", "a.ttl.gz", "b.nt.bz2", *flags)
        self.assertIn("Added 1,205 statements as commit 1.", text)
        self.assertEqual((self.info()["head"], self.info()["statements"]), (1, 1205))

    def test_loading_again_changes_nothing(self):
        self.load("a.ttl", PEOPLE)
        self.assertIn("stays at commit 1", self.load("a.ttl", PEOPLE))

    def test_an_empty_file_still_creates_the_store(self):
        self.load("a.nt", "")
        self.assertEqual(self.info()["statements"], 0)

    def test_compressed_standard_input(self):
        flags = ("--format", "ttl", "--base", "http://example.org/")
        self.err("load", "store", "-", *flags, feed=gzip.compress(b"<a> <knows> <b> ."))
        self.assertEqual(self.lines("dump", "store"), [A_KNOWS_B])

    def test_each_file_has_its_own_blank_nodes(self):
        self.load("a.nt", "_:b <urn:p> <urn:o> .\n", "a.nt")
        self.assertEqual(self.info()["statements"], 2)

    def test_graph_takes_the_statements_that_name_none(self):
        self.load("a.trig", GRAPHS, "--graph", "urn:chosen")
        graphs = sorted(line.split()[3] for line in self.lines("dump", "store"))
        self.assertEqual(graphs, ["<http://example.org/g>", "<urn:chosen>"])

    def test_graph_per_file_uses_the_file_iri_whatever_the_base(self):
        self.write("empty.nt", "")
        self.load("a b.nt", A_KNOWS_B, "empty.nt", "--graph-per-file", "--base", "urn:base")
        (line,) = self.lines("dump", "store")
        self.assertEqual(line.split()[3], f"<{(self.folder / 'a b.nt').as_uri()}>")
        self.assertEqual(self.info()["graphs"], 2)

    def test_reports_normalised_terms(self):
        self.assertIn("1 term normalised", self.load("a.nt", '<urn:s> <urn:p> "e\u0301" .\n'))
        self.assertIn('"\u00e9"', self.out("dump", "store"))

    def test_the_term_limit_can_be_raised(self):
        line = f'<urn:s> <urn:p> "{"x" * 16_385}" .\n'
        self.assertIn("--max-term-bytes", self.load("a.nt", line, status=1))
        self.load("a.nt", line, "--max-term-bytes", "16385")
        self.assertEqual(self.out("dump", "store"), line)

    def test_lenient_shows_the_first_skips_and_counts_the_rest(self):
        text = self.load("a.nt", "<urn:s> <urn:p> ? .\n" * 30 + A_KNOWS_B, "--lenient")
        self.assertEqual(text.count("warning: skipped a.nt:"), 20)
        self.assertIn("skipped 10 more", text)
        self.assertIn("Skipped past 30 errors", text)
        self.assertEqual(self.lines("dump", "store"), [A_KNOWS_B])

    def test_progress_shows_only_on_a_terminal(self):
        self.assertNotRegex(self.load("a.nt", numbered_triples(1000)), "[\r\x1b]")
        self.assertRegex(
            self.err_on_terminal("load", "other", "a.nt"), r"\] +\d+%.*\r\x1b\[KAdded 1,000"
        )


class FailedLoadTest(CliTest):
    def test_leaves_the_store_as_it_was(self):
        self.load("a.ttl", PEOPLE)
        before = self.lines("dump", "store")
        names = (self.write("good.nt", numbered_triples(100)), self.write("bad.nt", BAD))
        self.assertIn("bad.nt:2:17: ", self.err("load", "store", *names, status=1))
        self.assertEqual(self.lines("dump", "store"), before)
        self.assertEqual(self.info()["head"], 1)
        self.err("check", "store")

    def test_keeps_an_empty_store_that_was_there(self):
        self.err("init", "store")
        self.load("bad.nt", BAD, status=1)
        self.assertEqual(self.info()["head"], 0)

    def test_leaves_no_new_store_behind(self):
        self.write("bad.nt", BAD)
        (self.folder / "empty").mkdir()
        for store in ("store", "store/", "new/parents/store", "empty", "empty/store"):
            for name in ("bad.nt", "missing.nt", "empty"):
                with self.subTest(store=store, name=name):
                    self.assertIn(name, self.err("load", store, name, status=1))
                    left = sorted(path.name for path in self.folder.rglob("*"))
                    self.assertEqual(left, ["bad.nt", "empty"])

    def test_does_not_touch_what_is_not_a_store(self):
        self.store.mkdir()
        self.write("store/notes.txt", "mine")
        self.load("a.ttl", PEOPLE, status=1)
        self.assertEqual(self.files(), {self.store / "notes.txt": b"mine"})
        self.assertIn("a store is a folder", self.err("load", "a.ttl", "a.ttl", status=1))
        self.assertEqual((self.folder / "a.ttl").read_text(encoding="utf-8"), PEOPLE)

    def test_a_signal_removes_a_new_store(self):
        process = self.start_open_load()
        process.send_signal(signal.SIGTERM)
        self.assertEqual(process.wait(TIMEOUT_S), -signal.SIGTERM)
        self.assertIn(b"nothing was loaded", process.stderr.read())
        self.assertFalse(self.store.exists())

    def test_input_that_ends_with_ctrl_c_is_not_committed(self):
        self.load("a.ttl", PEOPLE)
        process = self.start_open_load()
        process.send_signal(signal.SIGINT)
        process.stdin.close()
        self.assertEqual(process.wait(TIMEOUT_S), -signal.SIGINT)
        self.assertEqual(self.info()["statements"], 5)

    def test_a_second_signal_ends_a_load_that_is_stuck(self):
        self.load("a.ttl", PEOPLE)
        os.mkfifo(self.folder / "silent.nt")
        process = self.start("load", "store", "silent.nt")
        with (self.folder / "silent.nt").open("wb"):
            process.send_signal(signal.SIGINT)
            process.send_signal(signal.SIGTERM)
            self.assertIn(process.wait(TIMEOUT_S), (-signal.SIGINT, -signal.SIGTERM))
        self.assertEqual(self.info()["head"], 1)

    def test_a_killed_load_leaves_a_usable_store(self):
        self.load("a.ttl", PEOPLE)
        process = self.start_open_load()
        process.kill()
        process.wait(TIMEOUT_S)
        self.assertIn("Added 3 statements as commit 2", self.load("b.nt", numbered_triples(3)))
        self.err("check", "store")
