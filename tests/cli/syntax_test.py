"""convert and validate, which need no store."""

import bz2
import gzip

from harness import A_KNOWS_B, GRAPHS, PEOPLE, CliTest


class ConvertTest(CliTest):
    def test_every_format_and_compression_reads_back(self):
        expected = self.lines("convert", self.write("a.ttl", PEOPLE), "--to", "nt")
        self.assertEqual(len(expected), 5)
        self.assertIn(A_KNOWS_B, expected)
        for kind in ("nq", "ttl", "trig", "rdf", "ttl.gz", "nt.bz2", "rdf.zst"):
            with self.subTest(kind):
                name = self.write("b." + kind, self.run_bytes("convert", "a.ttl", "--to", kind)[0])
                self.assertEqual(self.lines("convert", name, "--to", "nt"), expected)

    def test_other_programs_read_the_compressed_output(self):
        plain, _ = self.run_bytes("convert", self.write("a.ttl", PEOPLE), "--to", "nt")
        for kind, module in (("nt.gz", gzip), ("nt.bz2", bz2)):
            packed, _ = self.run_bytes("convert", "a.ttl", "--to", kind)
            self.assertEqual(module.decompress(packed), plain)

    def test_keeps_prefixes(self):
        text = self.out("convert", self.write("a.ttl", PEOPLE), "--to", "ttl")
        self.assertIn("ex: <http://example.org/>", text)
        self.assertIn("ex:knows", text)

    def test_has_no_term_limit_and_does_not_normalise(self):
        line = f'<urn:s> <urn:p> "e\u0301{"x" * 20_000}" .\n'
        self.assertEqual(self.out("convert", self.write("a.nt", line), "--to", "nt"), line)

    def test_standard_input_with_a_base(self):
        flags = ("--format", "ttl", "--base", "http://example.org/", "--to", "nt")
        self.assertEqual(self.lines("convert", "-", *flags, feed=b"<a> <knows> <b> ."), [A_KNOWS_B])

    def test_lenient_skips_errors(self):
        self.write("a.nt", "<urn:s> <urn:p> ? .\n" + A_KNOWS_B)
        out, err = self.run_bytes("convert", "a.nt", "--to", "nt", "--lenient")
        self.assertEqual(out.decode(), A_KNOWS_B + "\n")
        self.assertRegex(err.decode(), "skipped a.nt:1:17: .*\nSkipped past 1 error;")

    def test_the_remedies_for_a_repeated_rdf_id_work(self):
        self.write(
            "a.rdf",
            '<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
            '<r:Bag r:ID="a"/><r:Seq r:ID="a"/></r:RDF>',
        )
        text = self.err("match", "a.rdf", "?", "?", "?", status=1)
        self.assertIn("tercet load --lenient or tercet convert --lenient", text)
        self.assertEqual(len(self.lines("convert", "a.rdf", "--to", "nt", "--lenient")), 2)
        self.assertIn("Added 2 statements", self.err("load", "store", "a.rdf", "--lenient"))

    def test_does_not_drop_named_graphs_silently(self):
        _, err = self.run_bytes("convert", self.write("a.trig", GRAPHS), "--to", "ttl", status=1)
        self.assertIn(b"graph", err)


class ValidateTest(CliTest):
    def test_counts_the_statements(self):
        text = self.err("validate", self.write("a.ttl", PEOPLE))
        self.assertEqual(text, "a.ttl: valid, 5 statements\n")

    def test_goes_on_after_a_bad_file(self):
        self.write("bad.ttl", "<urn:s> <urn:p> <urn:o> .\n<urn:s> <urn:p> ? .\n")
        self.write("notes.doc", "Dear all")
        names = ("bad.ttl", "missing.ttl", "notes.doc", self.write("good.ttl", PEOPLE))
        text = self.err("validate", *names, status=1)
        self.assertIn("bad.ttl:2:17: ", text)
        self.assertIn("cannot read missing.ttl", text)
        self.assertRegex(text, "notes.doc: .*--format")
        self.assertIn("good.ttl: valid", text)
        self.assertIn("3 of 4 files failed", text)

    def test_a_truncated_archive_is_an_error(self):
        self.write("a.ttl.gz", gzip.compress(PEOPLE.encode())[:-6])
        self.assertIn("a.ttl.gz", self.err("validate", "a.ttl.gz", status=1))
