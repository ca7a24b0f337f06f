"""/api/reason, /api/why and the parameter `inferred`; and the commands that use them."""

import json

from harness import tercet
from routes import RoutesTest

PETS = """\
@prefix : <urn:> .
:Dog <http://www.w3.org/2000/01/rdf-schema#subClassOf> :Animal ;
  <http://www.w3.org/2002/07/owl#disjointWith> :Cat .
:rex a :Dog, :Cat .
"""
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
ANIMALS = {"p": TYPE, "o": "<urn:Animal>", "count": "true"}
GOAL = {"s": "<urn:rex>", "p": TYPE, "o": "<urn:Animal>"}


class InferenceTest(RoutesTest):
    def setUp(self):
        super().setUp()
        self.call("POST", "/store", {"format": "trig"}, PETS, status=204)

    def animals(self, **parameters):
        reply = self.call("GET", "/api/match", ANIMALS | parameters)
        return int(reply.text), reply.headers.get("Tercet-Inferred")

    def test_routes(self):
        self.assertEqual(self.animals(), (0, None))
        self.assertEqual(self.call_json("GET", "/api/reason")["profile"], "none")
        report = self.call_json("POST", "/api/reason", {"profile": "owl2rl"})
        self.assertEqual([found["rule"] for found in report["contradictions"]], ["cax-dw"])
        state = self.call_json("GET", "/api/reason")
        self.assertEqual(state, report | {"duration_ms": state["duration_ms"]})
        self.assertEqual(self.animals(), (1, "true"))
        self.assertEqual(self.animals(inferred="false"), (0, "false"))
        self.assertEqual(self.animals(at="0"), (0, "false"))
        for inferred, count in (({}, 0), ({"inferred": "true"}, report["derived_statements"])):
            dump = self.call("GET", "/store", {"format": "nq"} | inferred).text
            self.assertEqual(len(dump.splitlines()), 4 + count)
        last = self.call_json("GET", "/api/why", GOAL)[-1]
        self.assertEqual(last, {"triple": [*GOAL.values()], "rule": "cax-sco", "premises": [0, 1]})

    def test_refusals(self):
        self.call("POST", "/api/reason", status=400)
        self.call("POST", "/api/reason", {"profile": "rdfs", "branch": "other"}, status=400)
        self.call("POST", "/api/reason", {"profile": "rdfs"})
        self.call("GET", "/api/why", GOAL | {"o": "<urn:rex>"}, status=404)
        self.call("GET", "/api/why", GOAL | {"timeout": "1e-9"}, status=503)
        self.restart("--read-only")
        self.call("POST", "/api/reason", {"profile": "none"}, status=403)
        self.assertEqual(self.animals(), (1, "true"))

    def test_commands_say_the_same_of_a_server_as_of_its_folder(self):
        address = f"http://127.0.0.1:{self.server.port}"
        tercet("reason", address, "--profile", "owl2rl")
        for command, *rest in (
            ("reason",),
            ("why", *GOAL.values()),
            ("dump", "--inferred"),
            ("match", "?", "?", "?", "--no-inferred"),
            ("query", "SELECT * { ?x a :Animal }", "--at", "0"),
        ):
            with self.subTest(command):
                remote, local = (tercet(command, store, *rest) for store in (address, self.store))
                self.assertEqual((remote.stdout, remote.stderr), (local.stdout, local.stderr))
        feed = ("update", address, "INSERT { ?x :is :fed } WHERE { ?x a :Animal }")
        for flags, head in (([], 1), (["--inferred"], 2)):
            tercet(*feed, *flags)
            self.assertEqual(json.loads(tercet("info", address, "--json").stdout)["head"], head)
