#!/usr/bin/env python3
"""Measure what history costs, on an N-Triples file from generate.py.

    history_race.py versions data.nt        branches, old versions, diffs and many commits
    history_race.py changed data.nt         queries after 1% of the data has changed
    history_race.py budget data.nt          a load onto a branch, and reading from before a load
    history_race.py builds data.nt OTHER    loads and queries, beside another build folder

Whatever is compared takes turns, so that a change in the machine's speed falls on all alike.
scripts/test builds the programs. Stores are made under TMPDIR and removed afterwards.
"""

import argparse
import itertools
import shutil
import statistics
import sys
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

import load_race
import race
from query_race import Worker

HERE = Path(__file__).resolve().parent
ROUNDS = 3
CHANGING_COMMITS = 20
ONE_TRIPLE = "INSERT DATA { <a:s> <a:p> <a:o> }"


def compare_queries(commands: dict[str, list[str | Path]], folder: Path, only: str) -> None:
    """Print each query's time under the first command, and its ratio under the others."""
    first, *others = commands
    print(f"{'':26}{first + ', ms':>12}" + "".join(f"{name:>12}" for name in others))
    ratios: list[list[float]] = []
    with ExitStack() as stack:
        workers = [
            stack.enter_context(closing(Worker(command, folder, race.QUERY_TIMEOUT_S)))
            for command in commands.values()
        ]
        for name, query in race.read_queries(HERE / "queries.rq").items():
            if only not in name:
                continue
            for worker in workers:
                warm_s = worker.time(query)
            rounds = max(3, min(301, int(0.5 / warm_s)))
            times = [[worker.time(query) for worker in workers] for _ in range(rounds)]
            base, *rest = (statistics.median(column) for column in zip(*times, strict=True))
            ratios.append([seconds / base for seconds in rest])
            print(f"{name:26}{base * 1e3:12.2f}" + "".join(f"{r:12.2f}" for r in ratios[-1]))
    for label, summary in (("geometric mean", statistics.geometric_mean), ("worst", max)):
        print(f"{label:38}" + "".join(f"{summary(c):12.2f}" for c in zip(*ratios, strict=True)))


def race_versions(arguments: argparse.Namespace, folder: Path) -> None:
    tercet, store = arguments.build / "tercet", folder / "store"
    bench = arguments.build / "bench/history_bench"
    load_race.measure(tercet, "load", store, arguments.data)
    before = race.disk_bytes(store)
    seconds, _ = load_race.measure(tercet, "branch", store, "first")
    grown = race.disk_bytes(store) - before
    print(f"tercet branch, with opening and closing: {seconds * 1e3:.0f} ms, {grown} bytes")
    for mode in ("branches", "versions"):
        print(load_race.output_of(bench, mode, store), end="")
    query_bench = arguments.build / "bench/query_bench"
    commands = {at: [query_bench, store, at] for at in ("main", "main~1000", "side")}
    compare_queries(commands, folder, arguments.only)
    print(load_race.output_of(bench, "commits", store), end="")


def race_changed(arguments: argparse.Namespace, folder: Path) -> None:
    """Remove one triple in 200, and give its object to the last subject of that predicate."""
    tercet, fresh, changed = arguments.build / "tercet", folder / "fresh", folder / "changed"
    load_race.measure(tercet, "load", fresh, arguments.data)
    shutil.copytree(fresh, changed)
    patches: list[list[str]] = [[] for _ in range(CHANGING_COMMITS)]
    subjects: dict[str, str] = {}
    with arguments.data.open() as lines:
        for number, line in enumerate(itertools.islice(lines, 0, None, 200)):
            subject, predicate, rest = line.split(" ", 2)
            other = subjects.get(predicate, subject)
            subjects[predicate] = subject
            patches[number % CHANGING_COMMITS] += [f"D {line}", f"A {other} {predicate} {rest}"]
    for rows in patches:
        (folder / "change.rdfp").write_text("".join(rows))
        load_race.measure(tercet, "patch", changed, folder / "change.rdfp")
    print(load_race.output_of(tercet, "info", changed, "--json"), end="")
    bench = arguments.build / "bench/query_bench"
    compare_queries({"fresh": [bench, fresh], "changed": [bench, changed]}, folder, arguments.only)


def race_budget(arguments: argparse.Namespace, folder: Path) -> None:
    def run(command: str, *rest: str | Path) -> None:
        line = [command, folder / "store", *rest]
        seconds, peak = load_race.measure(arguments.build / "tercet", *line, "--memory", "512MB")
        words = " ".join(str(word) for word in rest)
        print(f"{seconds:6.1f} s {peak / load_race.MIB:5.0f} MiB  {command} {words}")

    by_predicate = "SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p"
    run("update", ONE_TRIPLE)
    run("branch", "side")
    run("load", arguments.data, "--branch", "side")
    run("query", by_predicate, "--branch", "side")
    run("load", arguments.data)
    run("query", by_predicate, "--at", "main~1")
    run("dump", "--at", "main~1")


def race_builds(arguments: argparse.Namespace, folder: Path) -> None:
    builds = {"other": arguments.other.resolve(), "this": arguments.build}
    load_race.count_lines(arguments.data)
    for label, first_commit in (("a second load", True), ("a first load", False)):
        times: dict[str, list[float]] = {name: [] for name in builds}
        for _ in range(ROUNDS):
            for name, build in builds.items():
                shutil.rmtree(folder / name, ignore_errors=True)
                if first_commit:
                    load_race.measure(build / "tercet", "update", folder / name, ONE_TRIPLE)
                load = (build / "tercet", "load", folder / name, arguments.data)
                times[name].append(load_race.measure(*load)[0])
        for name in builds:
            size = race.disk_bytes(folder / name) / load_race.MIB
            print(f"{label}, {name}: {statistics.median(times[name]):.2f} s, {size:.0f} MiB")
    commands = {name: [b / "bench/query_bench", folder / name] for name, b in builds.items()}
    compare_queries(commands, folder, arguments.only)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    modes = parser.add_subparsers(required=True)
    for run in race_versions, race_changed, race_budget, race_builds:
        mode = modes.add_parser(run.__name__.removeprefix("race_"))
        mode.set_defaults(run=run)
        mode.add_argument("data", type=Path)
        if run is race_builds:
            mode.add_argument("other", type=Path)
        mode.add_argument("--build", type=Path, default=HERE.parent / "build")
        if run is not race_budget:
            mode.add_argument("--only", default="", help="a part of the queries' names")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        arguments.run(arguments, Path(folder))
    return 0


if __name__ == "__main__":
    sys.exit(main())
