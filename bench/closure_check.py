#!/usr/bin/env python3
"""Compares Tercet's OWL 2 RL closure of some files with that of PyPI's `owlrl`.

    bench/closure_check.py ../shared/real/brick-1.1.ttl.gz ../shared/real/brick-soda-hall.ttl.gz

Run it with a Python that has `owlrl`. It prints the triples that only one of them has, apart from
the kinds that docs/inference.md names, and fails if there are any.
"""

import argparse
import importlib
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

# The linters run without these two.
owlrl = importlib.import_module("owlrl")
rdflib = importlib.import_module("rdflib")
OWL, RDF, RDFS, XSD = rdflib.OWL, rdflib.RDF, rdflib.RDFS, rdflib.XSD
Triple = tuple[Any, Any, Any]


def parse(text: str, labels: dict[str, Any]) -> Any:
    return rdflib.Graph().parse(data=text, format="nt", bnode_context=labels)


def is_rdf(triple: Triple) -> bool:
    return not isinstance(triple[0], rdflib.Literal) and isinstance(triple[1], rdflib.URIRef)


def is_further_datatype(triple: Triple) -> bool:
    """owlrl declares four datatypes that OWL 2 RL does not list."""
    subject, *rest = triple
    return subject in (XSD.date, XSD.time, RDF.HTML, RDF.langString) and rest in (
        [RDF.type, RDFS.Datatype],
        [OWL.sameAs, subject],
    )


def is_own_subclass(triple: Triple, closure: Any) -> bool:
    """owlrl keeps scm-sco from making a class in a cycle its own subclass, and so equivalent."""
    subject, predicate, value = triple
    return (
        subject == value
        and predicate in (RDFS.subClassOf, OWL.equivalentClass)
        and any(
            (above, RDFS.subClassOf, subject) in closure
            for above in closure.objects(subject, RDFS.subClassOf)
        )
    )


def compare(program: Path, files: list[Path]) -> int:
    """Print the differences, and return the number of those that are not expected."""

    def tercet(*arguments: str | Path) -> str:
        return subprocess.run(
            [program, *arguments], check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder) / "store"
        tercet("load", store, *files, "--base", "http://example.org/base/")
        tercet("reason", store, "--profile", "owl2rl")
        labels: dict[str, Any] = {}
        ours = set(parse(tercet("dump", store, "--inferred"), labels))
        closure = parse(tercet("dump", store), labels)
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(closure)
    theirs = set(filter(is_rdf, closure))
    datatypes = set(filter(is_further_datatype, theirs - ours))
    cycles = {triple for triple in ours - theirs if is_own_subclass(triple, closure)}
    print(f"{len(ours & theirs):,} triples in both")
    print(f"{len(datatypes)} in owlrl alone, about further datatypes")
    print(f"{len(cycles)} in Tercet alone, of a class as its own subclass or equivalent")
    wrong = [("Tercet", triple) for triple in ours - theirs - cycles]
    wrong += [("owlrl", triple) for triple in theirs - ours - datatypes]
    for side, triple in wrong[:40]:
        print(f"in {side} alone:", *(term.n3() for term in triple))
    print(f"{len(wrong)} other differences")
    return len(wrong)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--program", type=Path, default=Path(__file__).parent / "../build/tercet")
    options = parser.parse_args()
    sys.exit(1 if compare(options.program, options.files) else 0)


if __name__ == "__main__":
    main()
