#!/usr/bin/env python3
"""Time the same SPARQL queries in Tercet and in pyoxigraph, both embedded and both on disk.

    query_race.py data.nt
    query_race.py data.nt --tercet-store t --oxigraph-store o   keeps the stores, or reuses them

A time runs from the query's text to the last byte of its results in JSON. It is the median of
three runs after one warm-up, or of one run if the warm-up took over 5 s. The two engines take
turns, and their answers are compared. Prints a Markdown table; fails if an answer differs or
Tercet gives none.

The peer comes from `pip install pyoxigraph`; its store is queried after `optimize`. scripts/test
builds Tercet's two programs. Other stores are made under TMPDIR and removed afterwards.
"""

import argparse
import select
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import race

REPEATS = 3
SLOW_S = 5
OXIGRAPH_WORKER = "--oxigraph-worker"


@dataclass
class Timing:
    seconds: float
    rows: list[str]


class Worker:
    """A process that holds a store open and runs queries on request, as query_bench.cc describes.

    pyoxigraph cannot cancel a query, so a timeout ends the process and the next query starts one.
    """

    def __init__(self, command: list[str | Path], folder: Path, timeout_s: float) -> None:
        self._command = command
        self._query = folder / "query.rq"
        self._results = folder / "results.json"
        self._timeout_s = timeout_s
        self._process: subprocess.Popen[str] | None = None

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.communicate()
            self._process = None

    def measure(self, query: str) -> Timing | str:
        """The query's time and answer, or why there is none."""
        try:
            repeats = REPEATS if self.time(query) <= SLOW_S else 1
            seconds = statistics.median(self.time(query) for _ in range(repeats))
        except OSError as error:
            self.close()
            return f"over {self._timeout_s:g} s" if isinstance(error, TimeoutError) else "failed"
        return Timing(seconds, race.sorted_rows(self._results.read_bytes()))

    def time(self, query: str) -> float:
        """Run the query once, and return its seconds."""
        self._query.write_text(query)
        starting = self._process is None
        pipe = subprocess.PIPE
        process = self._process = self._process or subprocess.Popen(
            self._command, stdin=pipe, stdout=pipe, text=True
        )
        assert process.stdout
        if starting and not process.stdout.readline():
            raise OSError("the store did not open")
        print(f"{self._query}\t{self._results}", file=process.stdin, flush=True)
        if not select.select([process.stdout], [], [], self._timeout_s)[0]:
            raise TimeoutError
        if not (reply := process.stdout.readline()):
            raise OSError("the query failed")
        return float(reply)


def serve_oxigraph(folder: str) -> None:
    import pyoxigraph

    store = pyoxigraph.Store.read_only(folder)
    print("ready", flush=True)
    for line in sys.stdin:
        query_file, results_file = line.rstrip("\n").split("\t")
        text = Path(query_file).read_text()
        start = time.perf_counter()
        results = store.query(text)
        assert not isinstance(results, pyoxigraph.QueryTriples)
        body = results.serialize(format=pyoxigraph.QueryResultsFormat.JSON)
        seconds = time.perf_counter() - start
        Path(results_file).write_bytes(body or b"")
        print(seconds, flush=True)


def load_oxigraph(folder: Path, data: Path) -> None:
    import pyoxigraph

    store = pyoxigraph.Store(folder)
    store.bulk_load(path=data)
    store.optimize()


def compare(queries: dict[str, str], tercet: Worker, oxigraph: Worker) -> bool:
    """Print the table as it grows. Returns whether Tercet gave every answer, and none differed."""
    print("| Query | Rows | Tercet, ms | Oxigraph, ms | Oxigraph / Tercet |")
    print("|---|--:|--:|--:|--:|")
    agreed: list[tuple[float, float]] = []
    sound = True
    for name, query in queries.items():
        ours, theirs = tercet.measure(query), oxigraph.measure(query)
        rows, ratio = "", ""
        if isinstance(ours, str):
            sound = False
        else:
            rows = f"{len(ours.rows):,}"
            if isinstance(theirs, str):
                ratio = "not compared"
            elif ours.rows != theirs.rows:
                sound, ratio = False, "**answers differ**"
            else:
                agreed.append((ours.seconds, theirs.seconds))
                ratio = f"{theirs.seconds / ours.seconds:,.1f}"
        times = [t if isinstance(t, str) else f"{t.seconds * 1e3:,.2f}" for t in (ours, theirs)]
        print(f"| {name} | {rows} | {times[0]} | {times[1]} | {ratio} |", flush=True)
    if agreed:
        our_ms, their_ms = (statistics.geometric_mean(s) * 1e3 for s in zip(*agreed, strict=True))
        print(
            f"| Geometric mean of {len(agreed)} with equal answers | | {our_ms:,.2f}"
            f" | {their_ms:,.2f} | {their_ms / our_ms:,.1f} |"
        )
    return sound


def main() -> int:
    here = Path(__file__).resolve()
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="a file that ends in .nt or .nq")
    parser.add_argument("--build", type=Path, default=here.parents[1] / "build")
    parser.add_argument("--queries", type=Path, default=here.with_name("queries.rq"))
    parser.add_argument("--tercet-store", type=Path, help="loaded only if it is missing")
    parser.add_argument("--oxigraph-store", type=Path, help="loaded only if it is missing")
    parser.add_argument(
        "--timeout", type=float, default=race.QUERY_TIMEOUT_S, help="seconds for each run"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ours = arguments.tercet_store or folder / "tercet"
        theirs = arguments.oxigraph_store or folder / "oxigraph"
        if not ours.exists():
            race.timed([str(arguments.build / "tercet"), "load", str(ours), str(arguments.data)])
        if not theirs.exists():
            load_oxigraph(theirs, arguments.data)
        tercet = Worker([arguments.build / "bench/query_bench", ours], folder, arguments.timeout)
        oxigraph = Worker(
            [sys.executable, here, OXIGRAPH_WORKER, theirs], folder, arguments.timeout
        )
        with closing(tercet), closing(oxigraph):
            return 0 if compare(race.read_queries(arguments.queries), tercet, oxigraph) else 1


if __name__ == "__main__":
    if sys.argv[1:2] == [OXIGRAPH_WORKER]:
        serve_oxigraph(sys.argv[2])
    else:
        sys.exit(main())
