"""pack, vacuum, and a .tercet file as STORE."""

import ctypes
import json
import signal

from harness import A_KNOWS_B, GRAPHS, PEOPLE, CliTest, numbered_triples

FILE = "data.tercet"


def insert(name):
    return f"INSERT DATA {{ <http://e/s> <http://e/p> <http://e/{name}> }}"


def obey_permissions():
    """Keep the program from writing what it may not, even if it runs as root."""
    pr_capbset_drop, cap_dac_override = 24, 1
    ctypes.CDLL(None).prctl(pr_capbset_drop, cap_dac_override, 0, 0, 0)


class SingleFileTest(CliTest):
    def file_info(self):
        return json.loads(self.out("info", FILE, "--json"))

    def names(self):
        return sorted(path.name for path in (*self.folder.iterdir(), *self.scratch.iterdir()))

    def test_a_packed_file_works_as_a_store(self):
        self.load("people.ttl", PEOPLE)
        self.load("graphs.trig", GRAPHS)
        self.assertIn("Packed 7 statements of commit 2", self.err("pack", "store", FILE))
        for store in (FILE, (self.folder / FILE).as_uri()):
            self.assertEqual(self.lines("dump", store, "--no-dense"), self.lines("dump", "store"))
        self.assertIn(A_KNOWS_B, self.lines("match", FILE, "?", "?", "?"))

        self.err("branch", FILE, "side")
        self.err("update", FILE, insert("aside"), "--branch", "side")
        self.err("update", FILE, insert("main"))
        self.err("merge", FILE, "side")
        query = "SELECT ?o { <http://e/s> ?p ?o }"
        self.assertEqual(len(self.lines("query", FILE, query)), 3)
        self.assertEqual(len(self.lines("query", FILE, query, "--at", "4")), 2)
        self.assertIn("A <http://e/s>", self.out("diff", FILE, "2", "main"))
        self.assertGreater(self.file_info()["garbage_bytes"], 0)

        log = self.out("log", FILE, "--json")
        report = json.loads(self.out("vacuum", FILE, "--json"))
        self.assertEqual(report["bytes_after"], (self.folder / FILE).stat().st_size)
        self.assertEqual(self.out("log", FILE, "--json"), log)
        self.assertEqual((self.file_info()["garbage_bytes"], self.file_info()["dense_at"]), (0, 5))
        self.run_bytes("check", FILE)

    def test_pack_takes_a_version_or_an_rdf_file_and_overwrites_only_by_force(self):
        self.load("people.ttl", PEOPLE)
        self.load("graphs.trig", GRAPHS)
        self.err("pack", "store", FILE, "--at", "1")
        self.assertEqual(self.file_info()["statements"], 5)
        self.assertIn("--force", self.err("pack", "graphs.trig", FILE, status=1))
        self.err("pack", "graphs.trig", FILE, "--force")
        self.assertEqual(self.file_info()["statements"], 2)
        self.assertIn(".tercet", self.err("pack", "store", "out.ttl", status=2))
        self.assertIn("no history", self.err("pack", "people.ttl", FILE, "--at", "1", status=2))
        self.assertIn("tercet dump", self.err("load", "store", FILE, status=1))
        self.assertIn("tercet compact", self.err("vacuum", "store", status=1))
        self.assertIn("no store", self.err("vacuum", "missing.tercet", status=1))
        self.assertEqual(self.names(), [FILE, "graphs.trig", "people.ttl", "store"])

    def test_pack_writes_through_a_link_to_a_file_that_is_not_there_yet(self):
        self.load("people.ttl", PEOPLE)
        (self.folder / "link.tercet").symlink_to(FILE)
        self.err("pack", "store", "link.tercet")
        self.assertTrue((self.folder / "link.tercet").is_symlink())
        self.assertEqual(self.lines("dump", FILE), self.lines("dump", "store"))
        self.assertIn("tercet dump", self.err("convert", FILE, "--to", "nt", status=1))

    def test_updates_at_once_all_succeed_beside_ones_that_fail(self):
        failing = [self.start("update", FILE, "CLEAR GRAPH <http://e/none>") for _ in range(3)]
        updates = [self.start("update", FILE, insert(n)) for n in range(8)]
        for process in updates:
            _, err = process.communicate()
            self.assertEqual(process.returncode, 0, err)
        self.assertEqual([process.wait() for process in failing], [1, 1, 1])
        self.assertEqual((self.file_info()["head"], self.file_info()["statements"]), (8, 8))
        self.assertEqual(self.names(), [FILE])

    def test_a_first_write_that_fails_leaves_nothing(self):
        self.err("load", f"new/{FILE}", self.write("bad.nt", "nonsense"), status=1)
        self.assertEqual(self.names(), ["bad.nt"])
        load = self.start("load", FILE, "-", "--format", "nt")
        load.stdin.write(numbered_triples(5000).encode())
        load.stdin.flush()
        load.send_signal(signal.SIGINT)
        load.communicate()
        self.assertNotEqual(load.returncode, 0)
        self.assertEqual(self.names(), ["bad.nt"])

    def test_read_only_files_and_folders(self):
        self.err("load", FILE, self.write("people.ttl", PEOPLE))
        many = self.write("many.nt", numbered_triples(12_000))
        self.folder.chmod(0o555)
        self.addCleanup(self.folder.chmod, 0o755)
        user = {"preexec_fn": obey_permissions}
        self.assertIn("could not be vacuumed", self.err("load", FILE, many, **user))
        self.assertIn("Permission denied", self.err("vacuum", FILE, status=1, **user))
        (self.folder / FILE).chmod(0o444)
        self.assertIn("can still be read", self.err("update", FILE, insert("o"), status=1, **user))
        self.assertEqual(self.out("match", FILE, "?", "?", "?", "--count", **user), "12005\n")
        self.run_bytes("check", FILE, **user)
