"""A real file system that fills up: a small tmpfs, which only this test's processes see."""

import ctypes
import os
import re
import unittest
from pathlib import Path

from harness import TIMEOUT_S
from writes import COPY_ALL, WritesTest

TRIPLES = 12_000
CLONE_NEWNS, CLONE_NEWUSER = 0x20000, 0x10000000
MS_REC, MS_PRIVATE = 0x4000, 0x40000
LIBC = ctypes.CDLL(None)


def setUpModule():
    user, group = os.getuid(), os.getgid()
    if LIBC.unshare(CLONE_NEWNS | (CLONE_NEWUSER if user else 0)) != 0:
        raise unittest.SkipTest("this system allows no private mounts")
    if user:
        Path("/proc/self/uid_map").write_text(f"{user} {user} 1")
        Path("/proc/self/setgroups").write_text("deny")
        Path("/proc/self/gid_map").write_text(f"{group} {group} 1")
    if LIBC.mount(None, b"/", None, MS_REC | MS_PRIVATE, None) != 0:
        raise unittest.SkipTest("this system allows no private mounts")


class FullDiskTest(WritesTest):
    def setUp(self):
        super().setUp()
        place = self.folder / "place"
        place.mkdir()
        self.assertEqual(LIBC.mount(b"tmpfs", bytes(place), b"tmpfs", 0, b"size=32m"), 0)
        self.addCleanup(LIBC.umount, bytes(place))
        self.ballast = place / "ballast"

    def leave_free(self, size):
        space = os.statvfs(self.ballast.parent)
        self.ballast.write_bytes(bytes(space.f_bavail * space.f_frsize - size))

    def check_writes(self, name):
        for command, *rest in self.prepare(name, TRIPLES):
            store = self.reset()
            self.run_bytes(command, store, *rest)
            after = self.count(store)
            for free in (0, 20_000, 150_000):
                with self.subTest(command=command, free=free):
                    self.reset()
                    self.leave_free(free)
                    process = self.start(command, store, *rest)
                    error = process.communicate(timeout=TIMEOUT_S)[1].decode()
                    if process.returncode != 0 or free == 0:
                        self.assertEqual(process.returncode, 1, error)
                        self.assertRegex(error, "free some (disk )?space")
                        self.assertEqual(self.count(store), TRIPLES)
                        self.ballast.unlink()
                        self.run_bytes(command, store, *rest)
                        self.assert_tidy()
                    self.assertEqual(self.count(store), after)
                    self.run_bytes("check", store)

    def test_writes_to_a_folder(self):
        self.check_writes("store")

    def test_writes_to_a_file(self):
        self.check_writes("store.tercet")

    def test_a_server_goes_on_once_there_is_room(self):
        self.prepare("store", TRIPLES)
        store = self.reset()
        server = self.start("serve", store, "--bind", "127.0.0.1:0")
        while not (address := re.search(r"http://[\d.:]+", server.stderr.readline().decode())):
            self.assertIsNone(server.poll())
        for round_number, update in enumerate((COPY_ALL, COPY_ALL.replace("/q>", "/z>")), 1):
            self.leave_free(0)
            for _ in range(2):
                self.assertIn("disk", self.err("update", address[0], update, status=1))
                self.assertEqual(self.count(address[0]), round_number * TRIPLES)
            self.ballast.unlink()
            self.err("update", address[0], update)
        self.assertEqual(self.count(address[0]), 3 * TRIPLES)
        server.terminate()
        server.communicate(timeout=TIMEOUT_S)
        self.run_bytes("check", store)
