"""The benchmarks' checks must accept a respelled answer and reject a wrong one."""

import contextlib
import io
import json
import unittest

import answers
import race
import scale_race


def literal(value, datatype):
    return {"type": "literal", "value": value, "datatype": answers.XSD + datatype}


def rows(*terms):
    bindings = [{"x": term} for term in terms]
    body = {"head": {"vars": ["x"]}, "results": {"bindings": bindings}}
    return answers.rows(json.dumps(body).encode())


class AnswersTest(unittest.TestCase):
    def test_respellings_are_equal(self):
        for a, b in (
            (literal("1.50", "decimal"), literal("1.5", "decimal")),
            (literal("100.0", "decimal"), literal("100", "integer")),
            (literal("1.234567E1", "double"), literal("12.3457", "double")),
            (literal("true", "boolean"), literal("1", "integer")),
            (
                literal("2020-01-01T01:00:00+01:00", "dateTime"),
                literal("2020-01-01T00:00:00Z", "dateTime"),
            ),
            ({"type": "bnode", "value": "a"}, {"type": "bnode", "value": "nodeID://b1"}),
        ):
            with self.subTest(a):
                self.assertEqual(rows(a), rows(b))

    def test_other_values_differ(self):
        for a, b in (
            (literal("1" * 40, "integer"), literal("1" * 39 + "2", "integer")),
            (literal("1.2345", "double"), literal("1.2346", "double")),
            (literal("1", "integer"), literal("1", "string")),
            (literal("one", "integer"), literal("two", "integer")),
            (literal("a:b", "string"), {"type": "uri", "value": "a:b"}),
            (literal("a", "string"), {"type": "literal", "value": "a", "xml:lang": "en"}),
        ):
            with self.subTest(a):
                self.assertNotEqual(rows(a), rows(b))

    def test_only_the_named_peer_may_differ(self):
        for wrong, comment, sound in (
            ("virtuoso", "", False),
            ("virtuoso", "# Wrong in virtuoso: repeats rows", True),
            ("oxigraph", "# Wrong in virtuoso: repeats rows", False),
            ("tercet", "# Wrong in virtuoso: repeats rows", False),
            ("tercet", "# Wrong in tercet: repeats rows", False),
        ):
            with self.subTest((wrong, comment)), contextlib.redirect_stderr(io.StringIO()) as log:
                results = {name: race.Result() for name in ("tercet", "virtuoso", "oxigraph")}
                given = {name: ["row"] * (1 + (name == wrong)) for name in results}
                self.assertEqual(race.compare("q", comment, given, results), sound)
                self.assertIn(f"{wrong} stands alone", log.getvalue())


class ProfileTest(unittest.TestCase):
    def test_sums_rows_and_not_estimates(self):
        profile = (
            "   estimated         rows         ms  operator\n"
            "          49           43      6.408  group by ?y\n"
            "        2670          233      2.474    scan ?b :year 1999\n"
        )
        self.assertEqual(scale_race.rows_touched(profile), 276)
