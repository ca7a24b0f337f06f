"""The dense file of a store in a folder: compaction, upkeep after a write, and recovery."""

import json

from harness import CliTest, numbered_triples


class UpkeepTest(CliTest):
    def dense_files(self):
        return list((self.store / "dense").iterdir())

    def compact(self, *flags):
        return json.loads(self.out("compact", "store", "--json", *flags))

    def insert(self, value):
        return self.err("update", "store", f"INSERT DATA {{ <urn:s> <urn:p> {value} }}")

    def test_compact_rebuilds_the_file_and_drops_terms(self):
        self.load("a.nt", numbered_triples(10))
        self.assertEqual(self.compact()["statements_merged"], 10)
        self.assertRegex(self.out("info", "store"), r"Dense file +at commit 1\n")
        self.err("update", "store", "DELETE WHERE { ?s ?p 'v3' }")
        report = self.compact("--keep", "1")
        self.assertEqual((report["statements_merged"], report["terms_removed"]), (1, 2))
        self.assertEqual((self.info()["dense_at"], self.info()["terms"]), (2, 19))
        self.compact("--no-dense")
        self.assertEqual((self.info()["dense_at"], self.dense_files()), (None, []))

    def test_check_names_the_remedy_and_a_write_applies_it(self):
        self.load("a.nt", numbered_triples(10))
        self.compact()
        self.dense_files()[0].unlink()
        said = self.err("check", "store", status=1)
        self.assertIn("is missing; nothing is lost, and tercet compact rebuilds", said)
        self.assertNotIn("restore", said)
        self.assertEqual(self.insert(1).count("warning:"), 1)
        self.assertEqual(self.info()["dense_at"], 2)
        self.assertIn("is sound", self.err("check", "store"))

    def test_upkeep_that_fails_does_not_fail_the_write(self):
        self.insert(1)
        self.compact()
        self.dense_files()[0].unlink()
        (self.store / "dense").rmdir()
        (self.store / "dense").write_text("in the way")
        self.assertIn("warning: the write was made, but the upkeep after it", self.insert(2))
        self.assertEqual(len(self.lines("dump", "store")), 2)

    def test_info_shows_what_a_writer_cleaned_up(self):
        self.insert(1)
        self.compact()
        (self.store / "COMPACTING").touch()
        (self.store / "dense" / "1-0.tmp").touch()
        self.assertEqual((self.info()["recovery"], len(self.dense_files())), ([], 2))
        self.insert(2)
        expected = [
            "found an interrupted compaction at commit 1",
            "removed 1 unfinished dense file at commit 1",
        ]
        self.assertEqual((self.info()["recovery"], len(self.dense_files())), (expected, 1))
        self.assertRegex(self.out("info", "store"), f"Last recovery +{expected[1]}\n")

    def test_the_settings(self):
        def settings(*flags):
            found = json.loads(self.out("config", "--json", *flags))
            return found["dense"], found["compact_after_percent"]

        self.write("a.toml", "dense = false\ncompact_after_percent = 25\n")
        self.assertEqual(settings(), (True, 10))
        self.assertEqual(settings("--no-dense"), (False, 10))
        self.assertEqual(settings("--config", "a.toml", "--memory", "1GB"), (False, 25))
        self.write("b.toml", "dense = 1\n")
        said = self.err("config", "--config", "b.toml", status=1)
        self.assertIn("b.toml:1:9: dense must be true or false", said)
