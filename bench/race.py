#!/usr/bin/env python3
"""Load one N-Triples or N-Quads file into several engines in turn, and time the same queries.

    race.py data.nt tercet=build/tercet virtuoso oxigraph
    race.py web.nq tercet=build/tercet virtuoso --queries bench/queries_web.rq --only '^path-'

An engine is NAME or NAME=PROGRAM; ratios compare the first engine with each of the others.
  tercet        `load`, then `serve`, with the defaults
  tercet-rocks  the same with --no-dense, so every read comes from RocksDB
  virtuoso      Debian's virtuoso-opensource-7-bin
  oxigraph      PyPI's oxigraph: `load`, `optimize` (not timed), `serve-read-only`
Each engine listens on 127.0.0.1. A query's time is the median over a kept-alive HTTP
connection after one warm-up, and the engines' answers are compared with each other (answers.py).

Fails if the first engine gives no answer or if answers differ. A query with the comment
"# Wrong in NAME: reason" may differ in that peer.
"""

import argparse
import http.client
import json
import re
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from urllib.parse import urlencode

import answers

QUERY_TIMEOUT_S = 60
ENGINES = ("tercet", "tercet-rocks", "virtuoso", "oxigraph")
VIRTUOSO_GRAPH = "http://bib.example.org/"
VIRTUOSO_SYSTEM_GRAPHS = (
    "http://www.openlinksw.com/schemas/virtrdf#",
    "http://www.w3.org/ns/ldp#",
    "http://localuriqaserver/sparql",
)
VIRTUOSO_INI = """\
[Database]
DatabaseFile = {folder}/v.db
TransactionFile = {folder}/v.trx
ErrorLogFile = {folder}/v.log
LockFile = {folder}/v.lck
xa_persistent_file = {folder}/v.pxa
MaxCheckpointRemap = 200000
[Parameters]
ServerPort = 127.0.0.1:{sql_port}
DisableUnixSocket = 1
DirsAllowed = {data_folder}
NumberOfBuffers = 680000
MaxDirtyBuffers = 500000
MaxQueryMem = 4G
ThreadsPerQuery = 2
AsyncQueueMaxThreads = 4
CheckpointInterval = 0
[HTTPServer]
ServerPort = 127.0.0.1:{port}
ServerThreads = 4
MaxKeepAlives = 10
KeepAliveTimeout = 120
[SPARQL]
ResultSetMaxRows = 10000000
"""


@dataclass
class Result:
    load_s: float | None = None  # None for a store kept from an earlier run.
    disk_bytes: int = 0
    query_s: dict[str, float] = field(default_factory=dict)
    failed: list[str] = field(default_factory=list)
    differs: list[str] = field(default_factory=list)  # From the first engine's answer.


class RefusedError(OSError):
    """The server answered with an error, so it is no longer at work on the query."""


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def disk_bytes(folder: Path) -> int:
    return sum(f.stat().st_size for f in folder.rglob("*") if f.is_file())


def timed(*commands: list[str]) -> float:
    start = time.perf_counter()
    for command in commands:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode or "*** Error" in done.stderr:
            sys.exit(f"{' '.join(command)} failed: {done.stderr[-500:]}")
    return time.perf_counter() - start


@contextmanager
def server(command: list[str], port: int, folder: Path) -> Iterator[int]:
    """Run a server while the block lasts. Yields its process ID."""
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet) as process:
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if process.poll() is not None or not probe.connect_ex(("127.0.0.1", port)):
                        break
                time.sleep(0.1)
            if process.poll() is not None:
                sys.exit(f"{' '.join(command)} did not start")
            yield process.pid
        finally:
            process.kill()


@contextmanager
def virtuoso(program: str, data: Path, folder: Path, port: int) -> Iterator[tuple[int, list[str]]]:
    """Run Virtuoso in `folder`. Yields its process ID and the command that loads `data`."""
    sql_port = free_port()
    settings = VIRTUOSO_INI.format(
        folder=folder, port=port, sql_port=sql_port, data_folder=data.parent
    )
    (folder / "v.ini").write_text(settings)
    (folder / "v.lck").unlink(missing_ok=True)
    # Log mode 2 (no log, autocommit), 2 threads: its parallel bulk path. Flag 512 is N-Quads.
    flags = 512 if data.suffix == ".nq" else 0
    load = f"DB.DBA.TTLP_MT(file_open('{data}'), '', '{VIRTUOSO_GRAPH}', {flags}, 2, 2);"
    load += " checkpoint;"
    with server([program or "virtuoso-t", "-f", "-c", "v.ini"], port, folder) as pid:
        time.sleep(2)
        yield pid, ["isql-vt", f"127.0.0.1:{sql_port}", "dba", "dba", f"exec={load}"]


def for_virtuoso(query: str) -> str:
    """The query with the meaning that GRAPH has elsewhere.

    Virtuoso holds the default graph as VIRTUOSO_GRAPH. Once a request names that as its default,
    GRAPH <g> matches only if <g> is declared, and GRAPH ?g matches every graph, its own included.
    """
    prefixes = dict(re.findall(r"PREFIX\s+(\S*):\s*<([^>]*)>", query, re.IGNORECASE))
    named = re.findall(r"\bGRAPH\s+(?:<([^>]*)>|([\w-]*):([^\s{]*))\s*\{", query, re.IGNORECASE)
    graphs = sorted({iri or prefixes.get(prefix, "") + rest for iri, prefix, rest in named})

    def hide_own_graphs(match: re.Match[str]) -> str:
        tests = (f"{match[1]} != <{g}>" for g in (VIRTUOSO_GRAPH, *VIRTUOSO_SYSTEM_GRAPHS))
        return f"FILTER({' && '.join(tests)}) {match[0]}"

    query, variables = re.subn(r"(?i)\bGRAPH\s+([?$]\w+)\s*\{", hide_own_graphs, query)
    if graphs and variables:
        raise RefusedError("GRAPH <g> and GRAPH ?g cannot be put to Virtuoso in one query")
    return "".join(f"DEFINE input:named-graph-uri <{g}>\n" for g in graphs) + query


@dataclass
class Engine:
    """One engine's store in `folder`, and the server over it."""

    name: str
    program: str
    data: Path
    folder: Path
    port: int
    tercet_flags: tuple[str, ...] = ()
    _running: ExitStack = field(default_factory=ExitStack)

    def __post_init__(self) -> None:
        if self.name not in ENGINES:
            sys.exit(f"unknown engine {self.name}")
        self._store = str(self.folder / "store")
        if self.name != "virtuoso":
            self.program = self.program or self.name.removesuffix("-rocks")
        if self.name == "tercet-rocks":
            self.tercet_flags += ("--no-dense",)

    @property
    def path(self) -> str:
        if self.name == "virtuoso":
            return "/sparql?" + urlencode({"default-graph-uri": VIRTUOSO_GRAPH})
        return "/query" if self.name == "oxigraph" else "/sparql"

    def load(self) -> float:
        """Load the data and serve it. Returns the load time."""
        if self.name == "virtuoso":
            return timed(self._start_virtuoso())
        if self.name == "oxigraph":
            load_s = timed([self.program, "load", "-l", self._store, "-f", str(self.data)])
            timed([self.program, "optimize", "-l", self._store])
        else:
            load_s = timed([self.program, "load", self._store, str(self.data), *self.tercet_flags])
        self.serve()
        return load_s

    def serve(self) -> None:
        bind = f"127.0.0.1:{self.port}"
        if self.name == "virtuoso":
            self._start_virtuoso()
            return
        if self.name == "oxigraph":
            command = [self.program, "serve-read-only", "-l", self._store, "-b", bind]
        else:
            command = [self.program, "serve", self._store, "--bind", bind, *self.tercet_flags]
        self._running.enter_context(server(command, self.port, self.folder))

    def close(self) -> None:
        self._running.close()

    def measure(self, query: str, timeout_s: float = QUERY_TIMEOUT_S) -> tuple[float, list[str]]:
        """The query's median time and its rows. After a failure the next query starts afresh."""
        text = for_virtuoso(query) if self.name == "virtuoso" else query
        try:
            seconds, body = time_requests(self.port, self.path, text, timeout_s)
            return seconds, answers.rows(body)
        except RefusedError:
            raise
        except (OSError, http.client.HTTPException, ValueError) as error:
            # The server may have crashed, or may still be using the processors.
            self.close()
            self.port = free_port()
            self.serve()
            raise OSError(f"{error}; the server was restarted") from error

    def _start_virtuoso(self) -> list[str]:
        running = virtuoso(self.program, self.data, self.folder, self.port)
        return self._running.enter_context(running)[1]


@contextmanager
def engine(
    name: str, program: str, data: Path, folder: Path, port: int
) -> Iterator[tuple[float, str]]:
    """Load the data and serve it. Yields the load time and the path of the query endpoint."""
    with closing(Engine(name, program, data, folder, port)) as running:
        yield running.load(), running.path


def load_or_reuse(running: Engine) -> float | None:
    """Serve the store that an earlier run left, if it is whole and of the same data, or load it."""
    note, status = running.folder / "loaded-from", running.data.stat()
    source = f"{running.data} {status.st_size} {status.st_mtime_ns}\n"
    if note.exists():
        if note.read_text() == source:
            running.serve()
            return None
        shutil.rmtree(running.folder)
    running.folder.mkdir(parents=True, exist_ok=True)
    if any(running.folder.iterdir()):
        sys.exit(f"{running.folder} holds files that race.py did not make; choose another --keep")
    note.touch()
    load_s = running.load()
    note.write_text(source)
    return load_s


def parse_engine(spec: str) -> tuple[str, str]:
    """The name and the program, if any, in NAME or NAME=PROGRAM."""
    name, _, program = spec.partition("=")
    return name, str(Path(program).resolve()) if "/" in program else program


def read_queries(path: Path) -> dict[str, str]:
    prologue, *parts = re.split(r"^## (.+)\n", path.read_text(), flags=re.MULTILINE)
    return {name: prologue + text for name, text in zip(parts[::2], parts[1::2], strict=True)}


def sorted_rows(body: bytes) -> list[str]:
    """SPARQL results in JSON, in a form that is equal for equal answers."""
    return sorted(answers.rows(body))


def time_query(port: int, path: str, query: str) -> tuple[float, list[str]]:
    """The query's median time and its sorted rows."""
    seconds, body = time_requests(port, path, query, QUERY_TIMEOUT_S)
    return seconds, sorted_rows(body)


def time_requests(port: int, path: str, query: str, timeout_s: float) -> tuple[float, bytes]:
    headers = {
        "Content-Type": "application/x-www-form-urlencoded",
        "Accept": "application/sparql-results+json",
    }
    request = urlencode({"query": query}).encode()
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=timeout_s)
    times: list[float] = []
    while len(times) < 2 or (len(times) < 21 and sum(times) < 2):
        start = time.perf_counter()
        connection.request("POST", path, request, headers)
        response = connection.getresponse()
        body = response.read()
        times.append(time.perf_counter() - start)
        if response.status != 200:
            raise RefusedError(f"HTTP {response.status}: {body[:120]!r}")
    connection.close()
    return statistics.median(times[1:]), body


def compare(name: str, query: str, given: dict[str, list[str]], results: dict[str, Result]) -> bool:
    """Report how the answers to one query differ. Returns whether all is as it should be."""
    first, *_ = results
    groups = answers.camps(given)
    if len(groups) > 1:
        excused = set(re.findall(r"^# Wrong in (\S+):", query, re.MULTILINE)) - {first}
        known = sum(bool(set(group) - excused) for group in groups) <= 1
        kind = "a different answer, as known" if known else "a different answer"
        print(f"{name}: {kind}: {answers.describe_difference(given)}", file=sys.stderr)
        for group in groups:
            if first in given and first not in group:
                for other in group:
                    results[other].differs.append(name)
        return known
    if first in given and re.search(r"ORDER\s+BY[^}]*$", query, re.IGNORECASE):
        # Only a remark: ties may come in any order.
        for other in (other for other, rows in given.items() if rows != given[first]):
            print(f"{name}: {other} has {first}'s rows in another order", file=sys.stderr)
    return True


def report(results: dict[str, Result], queries: dict[str, str]) -> None:
    width = max(28, *(len(name) + 4 for name in queries))

    def row(label: str, cells: list[str]) -> None:
        print(f"{label:{width}}" + "".join(f"{cell:>14}" for cell in cells))

    row("", list(results))
    row(
        "load, s",
        ["not measured" if r.load_s is None else f"{r.load_s:.1f}" for r in results.values()],
    )
    row("disk, MB", [f"{r.disk_bytes / 1e6:.0f}" for r in results.values()])
    for name in queries:
        cells = [
            "failed" if name in r.failed else f"{r.query_s[name] * 1e3:.2f}"
            for r in results.values()
        ]
        row(f"{name}, ms", cells)
    (first_name, first), *others = results.items()
    for other_name, other in others:
        both = [q for q in queries if q not in first.failed + other.failed]
        ratios = [other.query_s[q] / first.query_s[q] for q in both] or [float("nan")]
        load = f"{other.load_s / first.load_s:.2f}x" if other.load_s and first.load_s else None
        print(
            f"{first_name} is faster than {other_name} by: load {load or 'not measured'},"
            f" queries {statistics.geometric_mean(ratios):.2f}x (geometric mean of {len(both)}),"
            f" worst query {min(ratios):.2f}x"
        )
    for other_name, other in others:
        speed = {q: s / first.query_s[q] for q, s in other.query_s.items() if q in first.query_s}
        equal = [ratio for q, ratio in speed.items() if q not in other.differs]
        if other.differs and equal:
            mean = statistics.geometric_mean(equal)
            print(f"Over the {len(equal)} answers that {other_name} agrees on: {mean:.2f}x")
        losses = [f"{q} (failed)" for q in first.failed if q in other.query_s]
        for q in sorted((q for q in speed if speed[q] < 1), key=speed.__getitem__):
            losses.append(f"{q} ({speed[q]:.2f}x{', answers differ' * (q in other.differs)})")
        if losses:
            print(f"{first_name} loses to {other_name} on: {', '.join(losses)}")


def run_engine(
    spec: str, queries: dict[str, str], arguments: argparse.Namespace
) -> tuple[Result, dict[str, list[str]]]:
    """One engine's figures, and its answers by query."""
    name, program = parse_engine(spec)
    data = arguments.data.resolve()
    flags = ("--memory", arguments.memory) if arguments.memory else ()
    keep = arguments.keep and not name.startswith("tercet")
    rows: dict[str, list[str]] = {}
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.keep.resolve() / f"{data.name}.{name}" if keep else Path(temporary)
        with closing(Engine(name, program, data, folder, free_port(), flags)) as running:
            result = Result(load_or_reuse(running) if keep else running.load(), disk_bytes(folder))
            for key, query in queries.items():
                try:
                    result.query_s[key], rows[key] = running.measure(query, arguments.timeout)
                except OSError as error:
                    print(f"{name}: {key}: {error}", file=sys.stderr)
                    result.failed.append(key)
    return result, rows


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="a file that ends in .nt or .nq")
    parser.add_argument("engines", nargs="+")
    parser.add_argument("--queries", type=Path, default=Path(__file__).with_name("queries.rq"))
    parser.add_argument("--only", metavar="REGEX", default="", help="the queries whose names match")
    parser.add_argument("--memory", metavar="SIZE", help="Tercet's budget, for load and serve")
    parser.add_argument(
        "--timeout", type=float, default=QUERY_TIMEOUT_S, help="seconds to wait for each answer"
    )
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="keep the peers' stores here, and reuse them"
    )
    parser.add_argument("--json", type=Path, help="also write the figures to this file")
    arguments = parser.parse_args()
    for file in (arguments.data, arguments.queries):
        if not file.is_file():
            parser.error(f"{file} is missing")
    names = [parse_engine(spec)[0] for spec in arguments.engines]
    if len(set(names).intersection(ENGINES)) < len(names):
        parser.error(f"name each engine once, out of {', '.join(ENGINES)}")
    try:
        only = re.compile(arguments.only)
    except re.error as error:
        parser.error(f"--only: {error}")
    queries = {k: v for k, v in read_queries(arguments.queries).items() if only.search(k)}
    if not queries:
        parser.error(f"no query in {arguments.queries} has a name that matches")
    results: dict[str, Result] = {}
    rows: dict[str, dict[str, list[str]]] = {}
    for name, spec in zip(names, arguments.engines, strict=True):
        results[name], rows[name] = run_engine(spec, queries, arguments)
    sound = [
        compare(key, query, {name: own[key] for name, own in rows.items() if key in own}, results)
        for key, query in queries.items()
    ]
    report(results, queries)
    if arguments.json:
        arguments.json.write_text(json.dumps({k: asdict(v) for k, v in results.items()}))
    return 0 if all(sound) and not results[names[0]].failed else 1


if __name__ == "__main__":
    sys.exit(main())
