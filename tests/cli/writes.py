"""A store with history, and a command for each kind of write, for the tests that disturb them."""

import re
import shutil

from harness import CliTest, numbered_triples

COPY_ALL = "INSERT { ?s <http://example.org/q> ?o } WHERE { ?s <http://example.org/p> ?o }"
# What a store's folder holds when nothing is going on.
SETTLED = re.compile(
    r"store\.tercet|packed\.tercet|store/(FORMAT|dense/[0-9a-f-]+\.tercet"
    r"|db/(CLOSED|CURRENT|IDENTITY|(MANIFEST|OPTIONS)-\d+|\d+\.(sst|log)))"
)


class WritesTest(CliTest):
    def prepare(self, name, triples):
        """Make the store `name`, which reset copies, and return the commands to run on that."""
        self.original = self.folder / "original"
        self.original.mkdir()
        self.name = name
        store = self.original / name
        text = numbered_triples(triples)
        self.err("load", store, self.write("first.nt", text))
        self.err("branch", store, "work")
        self.err(
            "load", store, "--branch", "work", self.write("side.nt", text.replace("/p>", "/r>"))
        )
        self.write("more.nt", text.replace("/s", "/t"))
        self.write("change.rdfp", "".join(f"D {line}\n" for line in text.splitlines()))
        return [
            ("load", "more.nt"),
            ("update", COPY_ALL),
            ("patch", "change.rdfp"),
            ("merge", "work"),
            ("reason", "--profile", "rdfs"),
            ("compact",),
            ("pack", "place/packed.tercet"),
        ]

    def reset(self):
        """Put a fresh copy of the store in the folder "place", and return its path."""
        place = self.folder / "place"
        place.mkdir(exist_ok=True)
        for entry in place.iterdir():
            shutil.rmtree(entry) if entry.is_dir() else entry.unlink()
        shutil.copytree(self.original, place, dirs_exist_ok=True)
        return place / self.name

    def count(self, store):
        return int(self.out("match", store, "?", "?", "?", "--count"))

    def assert_tidy(self):
        place = self.folder / "place"
        names = [str(path.relative_to(place)) for path in place.rglob("*") if path.is_file()]
        self.assertEqual([name for name in names if not SETTLED.fullmatch(name)], [])
        self.assertLessEqual(sum("/dense/" in name for name in names), 1)
        self.assertEqual(list(self.scratch.iterdir()), [])
