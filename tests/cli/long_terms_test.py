"""Reading terms that together are far larger than the memory budget."""

from harness import SANITIZED, CliTest, peak_anonymous_bytes

COUNT = 400
LENGTH = 300_000
BUDGET = 64 << 20
ALL = "?s <urn:p> ?o"


class LongTermsTest(CliTest):
    def setUp(self):
        super().setUp()
        # The values fall as the subjects rise.
        padding = "x" * (LENGTH - 3)
        text = "".join(f'<urn:s{n:03}> <urn:p> "{COUNT - n:03}{padding}" .\n' for n in range(COUNT))
        self.load("long.nt", text, "--max-term-bytes", "1MB")

    def within_budget(self, command, *arguments):
        """Run a command, check its memory, and return its lines without the padding."""
        path = self.folder / "out"
        with path.open("wb") as out:
            process = self.start(command, "store", *arguments, "--memory", str(BUDGET), stdout=out)
            peak = peak_anonymous_bytes(process)
        self.assertEqual(process.returncode, 0, process.stderr.read())
        if not SANITIZED:
            self.assertLessEqual(peak, BUDGET)
        return path.read_bytes().translate(None, b"x").decode().splitlines()

    def test_every_way_of_reading_keeps_to_the_budget(self):
        subjects = [f"<urn:s{n:03}>" for n in range(COUNT)]
        values = [f'"{COUNT - n:03}"' for n in range(COUNT)]
        statements = [f"{s} <urn:p> {o} ." for s, o in zip(subjects, values, strict=True)]
        for command in (("dump",), ("dump", "--format", "ttl"), ("match", "?", "?", "?")):
            with self.subTest(command):
                self.assertCountEqual(filter(None, self.within_budget(*command)), statements)
        for query, expected in (
            (f"SELECT ?o {{ {ALL} }}", values),
            (f"SELECT ?s {{ {ALL} FILTER(STRLEN(?o) = {LENGTH}) }}", subjects),
            (f"SELECT ?s {{ {ALL} FILTER(STRSTARTS(UCASE(?o), '400X')) }}", subjects[:1]),
            (f"SELECT (CONCAT(?o, 'x') AS ?c) {{ {ALL} }}", values),
            (f"SELECT (MIN(?o) AS ?m) {{ {ALL} }}", values[-1:]),
            (f"SELECT (MAX(?o) AS ?m) {{ {ALL} }} GROUP BY ?s", values),
        ):
            with self.subTest(query):
                self.assertCountEqual(self.within_budget("query", query)[1:], expected)
        ordered = f"SELECT ?s {{ {ALL} }} ORDER BY ?o"
        self.assertEqual(self.within_budget("query", ordered)[1:], subjects[::-1])
        self.assertEqual(self.within_budget("query", ordered + " LIMIT 2")[1:], subjects[:-3:-1])
