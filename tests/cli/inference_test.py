"""reason, why and --no-inferred."""

import json
import os
import subprocess
import sys
import unittest
from pathlib import Path

from harness import PROGRAM, CliTest, peak_anonymous_bytes

PETS = """\
@prefix : <urn:> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
:Dog rdfs:subClassOf :Animal ; owl:disjointWith :Cat .
:rex a :Dog .
"""
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
REX_IS_ANIMAL = f"<urn:rex> {TYPE} <urn:Animal> ."
REAL = Path(os.environ.get("TERCET_SHARED_DIR", "../../../shared")) / "real"


class InferenceTest(CliTest):
    def setUp(self):
        super().setUp()
        self.load("pets.ttl", PETS)

    def reason(self, *flags):
        return self.err("reason", "store", "--profile", "owl2rl", *flags)

    def animals(self, *flags):
        return self.lines("match", "store", "?", "rdf:type", ":Animal", *flags)

    def test_readers_see_inferences_and_dump_does_not(self):
        asserted = self.out("dump", "store")
        self.assertRegex(self.reason(), r"on with owl2rl: \d+ triples inferred from the default")
        self.assertEqual(self.animals(), [REX_IS_ANIMAL])
        self.assertEqual(self.animals("--no-inferred"), [])
        ask = ("query", "store", "SELECT ?x { ?x a :Animal }")
        self.assertEqual(self.out(*ask), "?x\n<urn:rex>\n")
        self.assertEqual(self.out(*ask, "--no-inferred"), "?x\n")
        self.assertEqual(self.out("dump", "store"), asserted)
        everything = self.lines("dump", "store", "--inferred")
        self.assertIn(REX_IS_ANIMAL, everything)
        info = self.info()
        self.assertEqual((info["head"], info["statements"], info["profile"]), (1, 3, "owl2rl"))
        self.assertEqual(info["derived_statements"], len(everything) - 3)
        self.assertIn("not packed", self.err("pack", "store", "pets.tercet"))

        self.assertIn("off", self.err("reason", "store", "--profile", "none"))
        self.assertEqual((self.animals(), self.info()["derived_statements"]), ([], 0))

    def test_another_version_says_what_it_includes(self):
        self.reason()
        self.err("update", "store", "INSERT DATA { :fido a :Dog }")
        count = ("match", "store", "?", "rdf:type", ":Animal", "--count")
        self.assertEqual(self.run_bytes(*count), (b"2\n", b""))
        for version, animals, remark in (
            ("1", b"0\n", b"not included"),
            ("2", b"2\n", b"are included"),
        ):
            out, err = self.run_bytes(*count, "--at", version)
            self.assertEqual(out, animals)
            self.assertIn(remark, err)
        self.assertEqual(self.run_bytes(*count, "--at", "1", "--no-inferred"), (b"0\n", b""))

    def test_an_update_matches_inferences_only_when_told_to(self):
        self.reason()
        feed = ("update", "store", "INSERT { ?x :is :fed } WHERE { ?x a :Animal }")
        self.err(*feed)
        self.assertEqual(self.info()["head"], 1)
        self.err(*feed, "--inferred")
        self.assertEqual(self.info()["head"], 2)

    def test_contradictions(self):
        self.reason()
        warning = self.err("update", "store", "INSERT DATA { :rex a :Cat }")
        self.assertRegex(warning, r"contradict each other \(cax-dw\).*<urn:rex>")
        out, err = self.run_bytes("reason", "store")
        self.assertIn(b"1 contradiction", err)
        self.assertEqual(out.decode().splitlines()[0], "# Contradiction by cax-dw:")
        self.assertIn(f"<urn:rex> {TYPE} <urn:Cat> .", out.decode().splitlines())
        (found,) = json.loads(self.out("reason", "store", "--json"))["contradictions"]
        self.assertEqual(found["rule"], "cax-dw")
        self.assertIn(["<urn:rex>", TYPE, "<urn:Cat>"], found["triples"])

    def test_why(self):
        why = ("why", "store", ":rex", "rdf:type")
        self.assertIn("inference is off", self.err(*why, ":Animal", status=1))
        self.reason()
        lines = self.out(*why, ":Animal").splitlines()
        self.assertEqual(
            lines[1:],
            [
                f"2. asserted           <urn:rex> {TYPE} <urn:Dog> .",
                f"3. cax-sco from 1, 2  {REX_IS_ANIMAL}",
            ],
        )
        steps = json.loads(self.out(*why, ":Animal", "--json"))
        self.assertEqual([step["rule"] for step in steps], [None, None, "cax-sco"])
        self.assertEqual(steps[2]["premises"], [0, 1])
        self.assertIn("does not follow", self.err(*why, ":Cat", status=1))

    def test_wrong_usage(self):
        self.assertIn(
            "rdfs, owl2rl or none", self.err("reason", "store", "--profile", "owl", status=2)
        )
        self.assertIn("needs --profile", self.err("reason", "store", "--all-graphs", status=2))
        self.assertIn("no store", self.err("reason", "other", "--profile", "rdfs", status=1))

    def test_progress_shows_on_a_terminal(self):
        self.assertIn("Inferring", self.err_on_terminal("reason", "store", "--profile", "rdfs"))

    def test_a_closure_far_over_the_budget(self):
        classes, things = 100, 20_000
        text = "".join(f":c{n} rdfs:subClassOf :c{n + 1} .\n" for n in range(classes))
        self.load("many.ttl", PETS + text + "".join(f":t{n} a :c0 .\n" for n in range(things)))
        process = self.start("reason", "store", "--profile", "owl2rl", "--memory", "64MB")
        peak = peak_anonymous_bytes(process)
        self.assertEqual(process.wait(), 0)
        if "TERCET_SANITIZED" not in os.environ:
            self.assertLess(peak, 64 << 20)
        count = self.out("match", "store", "?", "rdf:type", f":c{classes}", "--count")
        self.assertEqual(int(count), things)


class PeerTest(unittest.TestCase):
    @unittest.skipUnless(REAL.exists(), "the real files are missing")
    def test_the_closure_of_lubm_is_that_of_owlrl(self):
        script = Path(__file__).parents[2] / "bench/closure_check.py"
        command = [sys.executable, script, "--program", PROGRAM, *sorted(REAL.glob("lubm-*"))]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertIn("16,809 triples in both", done.stdout)
