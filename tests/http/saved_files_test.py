"""Uploads in other encodings and under unclear names, sent directly and by the command line."""

import tempfile
import unittest
from pathlib import Path

from harness import serve, tercet

TURTLE = '@prefix x: <urn:x:> .\r\nx:s x:p "é€" .'
XML = (
    '<?xml version="1.0" encoding="UTF-8"?><r:Description r:about="urn:x:s" x:p="é€"'
    ' xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:x="urn:x:"/>'
)
TRIPLE = '<urn:x:s> <urn:x:p> "é€" .\n'
UPDATE = f"INSERT DATA {{ {TRIPLE} }}"
# Each is a Python codec, with what the Content-Type says.
CHARSETS = (
    ("utf-8-sig", ""),
    ("utf-16", ""),
    ("utf-16-be", "; charset=UTF-16"),
    ("cp1252", '; Charset="windows-1252"'),
)


class SavedFilesTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.server = self.enterContext(serve("--allow-load", self.folder))

    def post(self, target, body, content_type):
        return self.server.request("POST", target, body, {"Content-Type": content_type})

    def take_all(self):
        """Empty the store, and return what it had."""
        text = self.server.request("GET", "/store?format=nq").text
        self.server.request("DELETE", "/store")
        return text

    def test_every_body_in_every_charset(self):
        for target, text, media_type in (
            ("/store?default", TURTLE, "text/turtle"),
            ("/store?default", XML, "application/rdf+xml"),
            ("/api/patch", "A " + TRIPLE, "application/rdf-patch"),
        ):
            for codec, parameter in CHARSETS:
                with self.subTest(type=media_type, codec=codec):
                    reply = self.post(target, text.encode(codec), media_type + parameter)
                    self.assertEqual((reply.status, self.take_all()), (204, TRIPLE), reply.text)
            self.assertEqual(self.post(target, b" ", media_type + "; charset=x-1").status, 415)
            reply = self.post(target, text.encode("cp1252"), media_type)
            self.assertEqual(reply.status, 400)
            self.assertIn("0xE9 is not valid UTF-8", reply.text)

    def test_a_query_is_utf8_as_the_protocol_says(self):
        query, kind = 'SELECT ("é€" AS ?a) {}', "application/sparql-query"
        reply = self.post("/sparql?format=csv", query.encode("utf-8-sig"), kind)
        self.assertEqual(reply.text, "a\r\né€\r\n")
        reply = self.post("/sparql", query.encode("cp1252"), kind + "; charset=windows-1252")
        self.assertEqual(reply.status, 400)
        self.assertIn("UTF-8", reply.text)

    def test_turtle_that_is_named_as_xml(self):
        part = (
            '--b\r\nContent-Disposition: form-data; name="file"; filename="é 1.owl"\r\n'
            f"Content-Type: application/rdf+xml\r\n\r\n{TURTLE}\r\n--b--\r\n"
        )
        self.post("/store", part.encode(), "multipart/form-data; boundary=b")
        self.assertEqual(self.take_all(), TRIPLE)
        self.assertEqual(self.server.request("PUT", "/store/a.owl", TURTLE.encode()).status, 201)
        self.assertEqual(self.server.request("GET", "/store/a.owl?format=nt").text, TRIPLE)
        reply = self.server.request("PUT", "/store/a.owl", b"<urn:other> { <urn:a> <urn:b> 1 }")
        self.assertIn("names another", reply.text)

    def test_the_command_line_passes_files_on(self):
        file = self.folder / "mes données.owl"
        flag = ("--encoding", "windows-1252")
        for text, codec, arguments in (
            (TURTLE, "cp1252", ("load", file, *flag)),
            (TURTLE, "utf-16", ("load", file)),
            (XML, "utf-32", ("load", file)),
            ("A " + TRIPLE, "cp1252", ("patch", file, *flag)),
            (UPDATE, "cp1252", ("update", "--file", file, *flag)),
            (TURTLE, "utf-16", ("update", f"LOAD <{file.as_uri()}>")),
        ):
            with self.subTest(codec=codec, command=arguments[0]):
                file.write_bytes(text.encode(codec))
                tercet(arguments[0], self.server.url, *arguments[1:])
                self.assertEqual(self.take_all(), TRIPLE)
        file.write_text("<!DOCTYPE html><p>Sign in")
        done = tercet("load", self.server.url, file, check=False)
        self.assertIn("mes données.owl:1:1: this is an HTML page", done.stderr)
