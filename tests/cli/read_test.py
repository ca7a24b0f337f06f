"""match and dump, and what becomes of their output."""

import gzip
import itertools
import os
import signal
from pathlib import Path

from harness import A_KNOWS_B, GRAPHS, PEOPLE, TIMEOUT_S, CliTest, numbered_triples

IN_DEFAULT = '<http://example.org/s> <http://example.org/p> "default" .'
IN_NAMED = '<http://example.org/s> <http://example.org/p> "named" <http://example.org/g> .'


class MatchTest(CliTest):
    def test_all_eight_patterns(self):
        self.load("a.ttl", PEOPLE)
        everything = self.lines("convert", "a.ttl", "--to", "nt")
        for pattern in itertools.product(*((term, "?") for term in A_KNOWS_B.split()[:3])):
            with self.subTest(pattern):
                expected = [
                    line
                    for line in everything
                    if all(p in ("?", t) for p, t in zip(pattern, line.split(), strict=False))
                ]
                self.assertEqual(self.lines("match", "store", *pattern), expected)
                count = self.out("match", "store", *pattern, "--count")
                self.assertEqual(count, f"{len(expected)}\n")

    def test_spellings_of_terms(self):
        self.load("a.ttl", PEOPLE)
        for pattern, count in (
            (("ex:a", "ex:knows", "?who"), 2),
            (("?x", "ex:knows", "?x"), 1),
            (("?", "rdf:type", "ex:Person"), 1),
            (("?", "?", '"42"^^xsd:integer'), 1),
            (("?", "?", '"42"^^<http://www.w3.org/2001/XMLSchema#integer>'), 1),
            (("?", "?", '"42"'), 0),
            (("?", "?", '"Be\u0301"@FR'), 1),
            (("<urn:unknown>", "?", "?"), 0),
        ):
            with self.subTest(pattern):
                self.assertEqual(len(self.lines("match", "store", *pattern)), count)
                self.assertEqual(self.out("match", "store", *pattern, "--count"), f"{count}\n")

    def test_a_printed_blank_node_can_be_looked_up(self):
        self.load("a.ttl", "[] <urn:p> 1, 2 . [] <urn:p> 3 .")
        label = self.out("match", "store", "?", "?", '"1"^^xsd:integer').split()[0]
        self.assertEqual(self.out("match", "store", label, "?", "?", "--count"), "2\n")

    def test_a_bad_term_is_wrong_usage(self):
        self.load("a.ttl", PEOPLE)
        for term, message in (
            ("word", "is not a term"),
            ("", "is not a term"),
            ("http://example.org/a", "'<http://example.org/a>'"),
            ("foaf:name", "no prefix 'foaf:'"),
            ('"open', "object: "),
            ('"1"^^', "object: "),
            ("<a b>", "object: "),
        ):
            with self.subTest(term):
                self.assertIn(message, self.err("match", "store", "?", "?", term, status=2))

    def test_graphs(self):
        self.load("a.trig", GRAPHS)
        for flags, expected in (
            ((), [IN_DEFAULT]),
            (("--graph", "default"), [IN_DEFAULT]),
            (("--graph", "<http://example.org/g>"), [IN_NAMED]),
            (("--graph", "http://example.org/g"), [IN_NAMED]),
            (("--graph", "ex:g"), [IN_NAMED]),
            (("--graph", "urn:unknown"), []),
            (("--graph", "?"), [IN_DEFAULT, IN_NAMED]),
        ):
            with self.subTest(flags):
                self.assertEqual(self.lines("match", "store", "?", "?", "?", *flags), expected)

    def test_a_graph_whose_iri_looks_like_a_prefixed_name(self):
        self.load("a.ttl", PEOPLE, "--graph", "ex:g")
        self.assertEqual(len(self.lines("match", "store", "?", "?", "?", "--graph", "ex:g")), 5)

    def test_hints_at_named_graphs_only_on_a_terminal(self):
        self.load("a.trig", GRAPHS)
        arguments = ("match", "store", "?", "?", '"named"')
        self.assertEqual(self.err(*arguments), "")
        self.assertIn("--graph '?'", self.err_on_terminal(*arguments))

    def test_a_plain_file_leaves_nothing_behind(self):
        self.write("a.ttl.gz", gzip.compress(PEOPLE.encode()))
        self.assertEqual(self.lines("match", "a.ttl.gz", "?", "?", "ex:b"), [A_KNOWS_B])
        self.write("bad.ttl", "?")
        self.assertIn("bad.ttl:1:1: ", self.err("match", "bad.ttl", "?", "?", "?", status=1))
        self.assertEqual(list(self.scratch.iterdir()), [])

    def test_a_signal_removes_the_temporary_store(self):
        process = self.start("match", self.write("a.nt", numbered_triples(50_000)), "?", "?", "?")
        process.stdout.readline()
        self.assertEqual(len(list(self.scratch.iterdir())), 1)
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(TIMEOUT_S), -signal.SIGINT)
        self.assertEqual(list(self.scratch.iterdir()), [])


class DumpTest(CliTest):
    def test_a_compressed_dump_loads_again(self):
        self.load("a.trig", GRAPHS)
        self.assertEqual(self.lines("dump", "store"), [IN_DEFAULT, IN_NAMED])
        self.write("b.trig.zst", self.run_bytes("dump", "store", "--format", "trig.zst")[0])
        self.err("load", "copy", "b.trig.zst")
        self.assertEqual(self.lines("dump", "copy"), [IN_DEFAULT, IN_NAMED])

    def test_one_graph_with_the_remembered_prefixes(self):
        self.load("a.trig", GRAPHS)
        text = self.out("dump", "store", "--format", "ttl", "--graph", "http://example.org/g")
        self.assertRegex(text, r'ex:s\s+ex:p\s+"named"')
        self.assertNotIn("default", text)
        self.assertEqual(self.lines("dump", "store", "--graph", "default"), [IN_DEFAULT])

    def test_warns_of_the_empty_graphs_that_it_leaves_out(self):
        self.load("a.trig", GRAPHS)
        self.assertEqual(self.run_bytes("dump", "store")[1], b"")
        self.load("b.trig", "<urn:empty> {}")
        self.assertIn(b"nq leaves out 1 empty graph;", self.run_bytes("dump", "store")[1])
        out, err = self.run_bytes("dump", "store", "--format", "trig")
        self.assertIn(b"<urn:empty>", out)
        self.assertEqual(err, b"")

    def test_refuses_to_lose_statements(self):
        self.load("a.trig", GRAPHS)
        self.assertIn(b"graph", self.run_bytes("dump", "store", "--format", "nt", status=1)[1])
        self.assertIn("no graph <urn:x>", self.err("dump", "store", "--graph", "urn:x", status=1))


class OutputTest(CliTest):
    COMMANDS = (
        ("dump", "store"),
        ("dump", "store", "--format", "ttl.gz"),
        ("match", "store", "?", "?", "?"),
        ("match", "a.nt", "?", "?", "?"),
        ("convert", "a.nt", "--to", "ttl"),
        ("info", "store"),
        ("--help",),
    )

    def setUp(self):
        super().setUp()
        self.load("a.nt", numbered_triples(10_000))

    def test_a_closed_pipe_ends_quietly(self):
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        for command in self.COMMANDS:
            with self.subTest(command):
                self.assertEqual(self.err(*command, stdout=writer), "")
                self.assertEqual(list(self.scratch.iterdir()), [])

    def test_a_full_disk_is_a_failure(self):
        full = self.enterContext(Path("/dev/full").open("wb"))
        for command in self.COMMANDS:
            with self.subTest(command):
                self.assertIn("No space left", self.err(*command, status=1, stdout=full))

    def test_a_closed_standard_output_is_a_failure(self):
        text = self.err("dump", "store", status=1, preexec_fn=lambda: os.close(1))
        self.assertIn("cannot write to standard output", text)
