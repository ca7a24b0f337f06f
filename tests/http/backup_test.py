"""/api/backup, and backups beside a server."""

import itertools
import json
import threading
from concurrent.futures import ThreadPoolExecutor

from harness import tercet
from routes import RoutesTest


class BackupTest(RoutesTest):
    def test_only_the_operator_names_the_folder(self):
        self.assertIn("--backup-dir", self.call("POST", "/api/backup", status=403).text)
        backups, other = self.folder / "backups", self.folder / "other"
        self.restart("--backup-dir", backups, "--backup-keep", "1")
        self.call("POST", "/api/backup", {"dir": other}, status=400)
        self.call("POST", "/api/backup", {"keep": 1}, status=400)
        self.call("POST", "/api/backup", headers={"Origin": "http://example.org"}, status=403)
        self.assertEqual(tercet("backup", self.url, other, check=False).returncode, 2)
        self.assertEqual(self.call_json("GET", "/api/backup"), [])
        self.assertFalse(other.exists())

        self.update("INSERT DATA { <urn:s> <urn:p> 1 }")
        self.assertEqual(self.call_json("POST", "/api/backup")["head"], 1)
        report = json.loads(tercet("backup", self.url, "--json", "--no-check").stdout)
        self.assertEqual((report["backup"], report["backups_removed"]), (2, 1))
        listed = json.loads(tercet("backups", backups, "--json").stdout)
        self.assertEqual(self.call_json("GET", "/api/backup"), listed)
        tercet("restore", backups, other)
        self.assertEqual(tercet("dump", other).stdout, tercet("dump", self.url).stdout)

    def test_another_process_backs_up_while_the_server_commits_and_compacts(self):
        done = threading.Event()

        def write():
            for n in itertools.takewhile(lambda _: not done.is_set(), itertools.count()):
                self.update(f"INSERT DATA {{ <urn:s{n}> <urn:p> 1, 'v{n}' }}")
                if n % 10 == 0:
                    self.call("POST", "/api/compact")

        writer = self.enterContext(ThreadPoolExecutor()).submit(write)
        self.addCleanup(done.set)
        for n in range(3):
            before, restored = self.head(), self.folder / f"restored{n}"
            tercet("backup", self.store, self.folder / "backups")
            tercet("restore", self.folder / "backups", restored)
            info = json.loads(tercet("info", restored, "--json").stdout)
            self.assertGreaterEqual(info["head"], before)
            self.assertEqual(info["statements"], 2 * info["head"])
        done.set()
        writer.result()
