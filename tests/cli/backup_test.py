"""backup, backups and restore."""

import json

from harness import GRAPHS, CliTest


class BackupTest(CliTest):
    def setUp(self):
        super().setUp()
        self.load("a.trig", GRAPHS)

    def test_backups_are_incremental_and_any_can_be_restored(self):
        first, files = self.lines("dump", "store"), self.files()
        self.assertRegex(self.err("backup", "store", "b"), r"backup 1 of commit 1 .* reused 0")
        self.assertEqual(self.files(), files)
        self.err("update", "store", "INSERT DATA { <urn:s> <urn:p> 1 }")
        report = json.loads(self.out("backup", "store", "b", "--json"))
        self.assertGreater(report["bytes_reused"], 0)
        self.assertEqual(
            [b["head"] for b in json.loads(self.out("backups", "b", "--json"))], [1, 2]
        )
        self.assertIn("Copying", self.err_on_terminal("restore", "b", "new"))
        self.assertEqual(self.out("log", "new"), self.out("log", "store"))
        self.assertIn("commit 1", self.err("restore", "b", "old", "--backup", "1"))
        self.assertEqual(self.lines("dump", "old"), first)
        self.assertIn("already a store", self.err("restore", "b", "old", status=1))
        self.assertIn("removed 2 older", self.err("backup", "store", "b", "--keep", "1"))

    def test_a_backup_works_while_another_process_has_the_store(self):
        self.start_open_load()
        self.err("backup", "store", "b")
        self.err("restore", "b", "new")
        self.assertEqual(len(self.lines("dump", "new")), 2)

    def test_damage_is_named(self):
        self.err("backup", "store", "b")
        self.assertIn(b"is sound", self.run_bytes("backups", "b", "--verify")[1])
        piece = next((self.folder / "b/pieces").iterdir())
        piece.write_bytes(b"x")
        out, err = self.run_bytes("backups", "b", "--verify", status=1)
        self.assertIn(b"DAMAGED", out)
        self.assertIn(piece.name.encode(), err)
        self.assertIn("nothing was restored", self.err("restore", "b", "new", status=1))

    def test_wrong_usage(self):
        for arguments, message in (
            (("backup", "store"), "DIR is required"),
            (("backup", "store", ""), "DIR must be"),
            (("backup", "store", "b", "--keep", "0"), "--keep"),
            (("serve", "store", "--backup-keep", "1"), "needs --backup-dir"),
            (("serve", "store", "--read-only", "--backup-dir", "b"), "leave out --backup-dir"),
        ):
            self.assertIn(message, self.err(*arguments, status=2))
        self.assertFalse((self.folder / "b").exists())
