"""query, update, and validate for SPARQL."""

import gzip
import json
import signal
import time

from harness import (
    A_KNOWS_B,
    GRAPHS,
    PEOPLE,
    SANITIZED,
    TIMEOUT_S,
    CliTest,
    numbered_triples,
    peak_anonymous_bytes,
)

NAMES = "SELECT ?who ?name { ?who ex:name ?name }"
NAMES_TSV = '?who\t?name\n<http://example.org/b>\t"Bé"@fr\n'
KNOWS = "CONSTRUCT WHERE { ?who ex:knows ex:b }"
CROSS_PRODUCT = "{ ?a ?p ?x . ?b ?q ?y . ?c ?r ?z }"


class QueryTest(CliTest):
    def setUp(self):
        super().setUp()
        self.load("a.ttl", PEOPLE)

    def query(self, *arguments, **options):
        return self.out("query", "store", *arguments, **options)

    def test_text_comes_from_an_argument_a_file_or_standard_input(self):
        before = self.files()
        self.assertEqual(self.query(NAMES), NAMES_TSV)
        self.assertEqual(self.query("--file", self.write("q.rq", NAMES)), NAMES_TSV)
        self.assertEqual(self.query("--file", "-", feed=NAMES.encode()), NAMES_TSV)
        self.assertEqual(self.files(), before)

    def test_a_terminal_gets_a_table_or_turtle(self):
        table = '?who  ?name\n----  -------\nex:b  "Bé"@fr\n'
        self.assertEqual(self.out_on_terminal("query", "store", NAMES), table)
        self.assertIn("ex:a ex:knows ex:b", self.out_on_terminal("query", "store", KNOWS))

    def test_formats_for_rows(self):
        answer = json.loads(self.query(NAMES, "--format", "json"))
        self.assertEqual(answer["results"]["bindings"][0]["name"]["xml:lang"], "fr")
        self.assertIn("<uri>http://example.org/b</uri>", self.query(NAMES, "--format", "xml"))
        formula = 'SELECT ("=1" AS ?f) (-5 AS ?n) {}'
        self.assertEqual(self.query(formula, "--format", "csv"), "f,n\r\n=1,-5\r\n")
        self.assertEqual(self.query(formula, "--format", "csv-excel"), "\ufefff,n\r\n'=1,-5\r\n")
        self.assertEqual(self.query("ASK { ex:b ex:knows ?x }"), "false\n")

    def test_formats_for_graphs(self):
        self.assertEqual(self.query(KNOWS), A_KNOWS_B + "\n")
        self.assertEqual(self.query(KNOWS, "--format", "tsv"), A_KNOWS_B + "\n")
        self.assertIn("ex:a ex:knows ex:b", self.query(KNOWS, "--format", "table"))
        self.assertIn("<rdf:RDF", self.query("DESCRIBE ex:b", "--format", "xml"))
        packed, _ = self.run_bytes("query", "store", KNOWS, "--format", "nt.gz")
        self.assertEqual(gzip.decompress(packed).decode(), A_KNOWS_B + "\n")

    def test_a_format_must_fit_the_form(self):
        self.assertIn("csv-excel", self.err("query", "store", NAMES, "--format", "ttl", status=2))
        self.assertIn("trig", self.err("query", "store", KNOWS, "--format", "json", status=2))

    def test_usual_prefixes_yield_to_the_store_and_the_text(self):
        self.assertEqual(self.query("ASK { ex:a rdf:type ex:Person }"), "true\n")
        self.assertEqual(self.query("PREFIX ex: <urn:x:> ASK { ex:a ?p ?o }"), "false\n")
        self.load("b.ttl", "@prefix owl: <urn:bird:> . owl:a owl:b owl:c .")
        self.assertEqual(self.query("ASK { owl:a ?p ?o }"), "true\n")

    def test_base(self):
        text = "SELECT (<x> AS ?iri) {}"
        (self.folder / "queries").mkdir()
        self.assertIn(f"<{self.folder.as_uri()}/x>", self.query(text))
        self.assertIn("/queries/x>", self.query("--file", self.write("queries/q.rq", text)))
        self.assertIn("<http://e/x>", self.query(text, "--base", "http://e/"))

    def test_parameters_are_terms_and_never_text(self):
        text = "SELECT ?s { ?s ?p ?o }"
        for values, subjects in (
            (["o=42"], "a"),
            (['?o="Bé"@fr'], "b"),
            (["p=ex:knows", "o=<http://example.org/b>"], "a"),
            (['o="x\\" } UNION { ?s ?p ?z"'], ""),
        ):
            with self.subTest(values):
                flags = [word for value in values for word in ("--param", value)]
                rows = self.query(*flags, text).splitlines()[1:]
                self.assertEqual(rows, [f"<http://example.org/{s}>" for s in subjects])
        self.assertIn("typo", self.err("query", "store", text, "--param", "typo=1", status=1))

    def test_union_graph(self):
        self.load("g.trig", GRAPHS)
        text = "SELECT ?o { ex:s ex:p ?o } ORDER BY ?o"
        self.assertEqual(self.query(text), '?o\n"default"\n')
        self.assertEqual(self.query(text, "--union-graph"), '?o\n"default"\n"named"\n')

    def test_explain_prints_the_plan_instead_of_the_results(self):
        plan = self.query(NAMES, "--explain")
        self.assertIn("name", plan)
        self.assertIn("rows", plan)
        self.assertNotIn("Bé", plan)

    def test_errors_name_the_place(self):
        self.assertIn("query:1:15", self.err("query", "store", "SELECT * { ?s }", status=1))
        name = self.write("q.rq", "SELECT *\n{ no:a ?p ?o }")
        self.assertIn("q.rq:2:3", self.err("query", "store", "--file", name, status=1))
        self.assertIn("cannot read no.rq", self.err("query", "store", "--file", "no.rq", status=1))


class QueryWithoutStoreTest(CliTest):
    def test_a_file_is_queried_with_its_own_prefixes(self):
        self.assertEqual(self.out("query", self.write("a.ttl", PEOPLE), NAMES), NAMES_TSV)
        self.assertEqual(list(self.scratch.iterdir()), [])

    def test_a_missing_store_is_not_created(self):
        self.err("query", "store", "ASK {}", status=1)
        self.assertFalse(self.store.exists())


class EndlessQueryTest(CliTest):
    def setUp(self):
        super().setUp()
        self.load("many.nt", numbered_triples(5000))

    def test_a_sort_keeps_to_the_timeout_and_the_budget(self):
        text = f"SELECT * {CROSS_PRODUCT} ORDER BY ?x ?y ?z"
        process = self.start("query", "store", text, "--memory", "512MB", "--timeout", "5")
        peak = peak_anonymous_bytes(process)
        self.assertEqual(process.returncode, 1)
        self.assertIn("time", process.stderr.read().decode())
        if not SANITIZED:
            self.assertTrue(0 < peak <= 512 << 20, peak)

    def test_limit_stops_early(self):
        rows = self.lines("query", "store", f"SELECT * {CROSS_PRODUCT} LIMIT 3")
        self.assertEqual(len(rows), 4)

    def test_a_closed_pipe_ends_it_quietly(self):
        process = self.start("query", "store", f"SELECT * {CROSS_PRODUCT}")
        process.stdout.readline()
        process.stdout.close()
        self.assertEqual(process.wait(TIMEOUT_S), 0)
        self.assertEqual(process.stderr.read(), b"")

    def test_ctrl_c_cancels_it_and_removes_the_temporary_store(self):
        text = f'SELECT * {{ {CROSS_PRODUCT} FILTER(CONCAT(?x, ?y, ?z) = "") }}'
        process = self.start("query", "many.nt", text)
        while process.poll() is None and not any(self.scratch.iterdir()):
            time.sleep(0.01)
        time.sleep(1)  # Any moment must do, but this one is likely to be within the query.
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(TIMEOUT_S), -signal.SIGINT)
        self.assertEqual(list(self.scratch.iterdir()), [])

    def test_an_update_that_times_out_changes_nothing(self):
        where = f'{{ {CROSS_PRODUCT} FILTER(CONCAT(?x, ?y, ?z) = "") }}'
        text = f"INSERT DATA {{ <urn:a> a <urn:b> }} ; DELETE {{ ?a ?p ?x }} WHERE {where}"
        self.assertIn("time", self.err("update", "store", text, "--timeout", "0.2", status=1))
        self.assertEqual((self.info()["head"], self.info()["statements"]), (1, 5000))


class UpdateTest(CliTest):
    def update(self, *arguments, **options):
        return self.err("update", "store", *arguments, **options)

    def test_creates_the_store_and_counts_what_changed(self):
        text = 'INSERT DATA { <urn:a> rdfs:label "A", "B" }'
        summary = self.update(text, "--author", "Ada", "--message", "First")
        self.assertEqual(summary, "Added 2 statements and removed 0 as commit 1.\n")
        self.assertIn("stays at commit 1", self.update(text))

    def test_a_request_is_one_commit_and_may_use_prefixes_and_parameters(self):
        self.load("a.ttl", PEOPLE)
        text = "DELETE WHERE { ?who ex:knows ?x } ; INSERT { ?who ex:age ?age } WHERE {}"
        name = self.write("u.ru", text)
        summary = self.update("--file", name, "--param", "who=ex:a", "--param", "age=1.5")
        self.assertIn("Added 1 statement and removed 2 as commit 2", summary)
        self.assertEqual(self.out("query", "store", "ASK { ex:a ex:age 1.5 }"), "true\n")

    def test_load_reads_local_files(self):
        self.write("a b.ttl", PEOPLE)
        self.assertIn("Added 5 statements", self.update("LOAD <a%20b.ttl> INTO GRAPH <urn:g>"))
        self.assertEqual(self.info()["graphs"], 1)

    def test_a_failure_leaves_no_store_and_changes_none(self):
        first = "INSERT DATA { <urn:a> a <urn:b> } ;"
        cases = (
            (["INSERT DATA { ?x }"], "update:1:"),
            ([first + "LOAD <missing.ttl>"], "missing.ttl"),
            ([first + "DROP GRAPH <urn:none>"], "urn:none"),
            ([first + 'INSERT DATA { <urn:a> a "0123456789" }', "--max-term-bytes", "9"], "bytes"),
        )
        for arguments, message in cases:
            with self.subTest(arguments):
                self.assertIn(message, self.update(*arguments, status=1))
                self.assertFalse(self.store.exists())
        self.load("a.ttl", PEOPLE)
        for arguments, _ in cases:
            self.update(*arguments, status=1)
        self.assertEqual((self.info()["head"], self.info()["statements"]), (1, 5))


class ValidateSparqlTest(CliTest):
    def test_the_extension_or_the_format_says_which_grammar_applies(self):
        text = self.err("validate", self.write("q.rq", "ASK {}"), self.write("u.ru", "CLEAR ALL"))
        self.assertEqual(text, "q.rq: valid SPARQL query\nu.ru: valid SPARQL update\n")
        self.assertIn("u.ru:1:1", self.err("validate", "u.ru", "--format", "rq", status=1))
        self.assertIn("valid", self.err("validate", "-", "--format", "ru", feed=b"LOAD <a>"))

    def test_prefixes_must_be_declared(self):
        name = self.write("q.rq", "ASK {\n?s rdf:type ?o }")
        self.assertIn("q.rq:2:4", self.err("validate", name, status=1))
