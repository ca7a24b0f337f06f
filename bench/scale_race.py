#!/usr/bin/env python3
"""Measure how Tercet's costs grow with the data, under one memory budget.

    scale_race.py 10m.nt 100m.nt

Both files come from generate.py. Each is loaded, served and queried as by race.py. A query's
growth is the ratio of its two times divided by the ratio of the rows that it touches: those that
`tercet query --explain` shows, summed over the operators. So 1 means the same cost a row, and a
lookup that touches as many rows in both stores must take as long. An operator that answers
without producing rows touches none, so the plain ratio is shown too.

Stores are made under TMPDIR, one at a time, and removed afterwards.
"""

import argparse
import json
import re
import statistics
import sys
import tempfile
from contextlib import closing
from dataclasses import asdict, dataclass, field
from pathlib import Path

import load_race
import race

HERE = Path(__file__).resolve().parent


@dataclass
class Run:
    load: load_race.Figures
    query_s: dict[str, float] = field(default_factory=dict)
    rows_touched: dict[str, int] = field(default_factory=dict)


def rows_touched(profile: str) -> int:
    """The sum of a profile's column "rows", whose numbers end where its heading does."""
    heading, *lines = profile.splitlines()
    column = re.search(r"\brows\b", heading)
    counts = [re.search(r"\d+$", line[: column.end()]) for line in lines] if column else []
    if not any(counts):
        sys.exit(f"no row counts in this profile:\n{profile}")
    return max(1, sum(int(count[0]) for count in counts if count))


def measure(data: Path, queries: dict[str, str], arguments: argparse.Namespace) -> Run:
    tercet, flags = arguments.build / "tercet", ("--memory", arguments.memory)
    load_race.count_lines(data)
    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder, "store")
        run = Run(load_race.load_tercet(arguments.build, data, store, *flags))
        engine = race.Engine("tercet", str(tercet), data, Path(folder), race.free_port(), flags)
        with closing(engine):
            engine.serve()
            for name, query in queries.items():
                try:
                    run.query_s[name], _ = engine.measure(query)
                except OSError as error:
                    print(f"{data}: {name}: {error}", file=sys.stderr)
        for name in run.query_s:
            profile = load_race.output_of(
                tercet, "query", store, queries[name], "--explain", *flags
            )
            run.rows_touched[name] = rows_touched(profile)
    return run


def report(small: Run, large: Run, queries: dict[str, str]) -> None:
    def row(label: str, *cells: str) -> None:
        print(f"{label:28}" + "".join(f"{cell:>14}" for cell in cells))

    load_race.print_table({"small": small.load, "large": large.load})
    cost = (large.load.load_s / large.load.triples) / (small.load.load_s / small.load.triples)
    print(f"Loading a triple costs {cost:.2f}x as much\n")
    row("", "small, ms", "large, ms", "time ratio", "small, rows", "large, rows", "growth")
    growth: dict[str, float] = {}
    for name in queries:
        if name not in small.query_s or name not in large.query_s:
            row(name, "failed")
            continue
        ratio = large.query_s[name] / small.query_s[name]
        growth[name] = ratio / (large.rows_touched[name] / small.rows_touched[name])
        times = (f"{run.query_s[name] * 1e3:.2f}" for run in (small, large))
        rows = (f"{run.rows_touched[name]:,}" for run in (small, large))
        row(name, *times, f"{ratio:.2f}", *rows, f"{growth[name]:.2f}")
    if growth:
        worst = max(growth, key=growth.__getitem__)
        print(
            f"A row touched costs {statistics.geometric_mean(growth.values()):.2f}x as much"
            f" (geometric mean of {len(growth)}), worst query {growth[worst]:.2f}x ({worst})"
        )


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("small", type=Path)
    parser.add_argument("large", type=Path)
    parser.add_argument(
        "--build", type=Path, default=HERE.parent / "build", help="the folder that holds tercet"
    )
    parser.add_argument("--memory", default="4GB", help="the budget (default: 4GB)")
    parser.add_argument("--queries", type=Path, default=HERE / "queries.rq")
    parser.add_argument("--json", type=Path, help="also write the figures to this file")
    arguments = parser.parse_args()
    arguments.build = arguments.build.resolve()
    for file in (arguments.small, arguments.large, arguments.queries, arguments.build / "tercet"):
        if not file.is_file() or not file.stat().st_size:
            parser.error(f"{file} is missing or empty")
    queries = race.read_queries(arguments.queries)
    small, large = (measure(d, queries, arguments) for d in (arguments.small, arguments.large))
    report(small, large, queries)
    if arguments.json:
        arguments.json.write_text(json.dumps({"small": asdict(small), "large": asdict(large)}))
    return 0 if len(small.query_s) == len(large.query_s) == len(queries) else 1


if __name__ == "__main__":
    sys.exit(main())
