#!/usr/bin/env python3
"""Measure loading N-Triples: time, peak anonymous memory and bytes on disk.

    load_race.py peers data.nt             Tercet beside Oxigraph and Virtuoso
    load_race.py budget small.nt large.nt  Tercet alone, under one memory budget

`peers` bulk-loads the file into each engine in turn. It then commits the same new triples, parsed
beforehand, to the loaded Tercet and Oxigraph stores in transactions of 10,000. Oxigraph's store is
measured after `optimize`, which is not timed. Virtuoso's memory is that of its server.

The peers come from `pip install oxigraph pyoxigraph` and Debian's virtuoso-opensource-7-bin.
scripts/test builds Tercet's two programs. Stores are made under TMPDIR and removed afterwards.
"""

import argparse
import itertools
import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

import generate
import race

TRANSACTION_TRIPLES = 10_000
POLL_INTERVAL_S = 0.005
MIB = 1 << 20


@dataclass
class Figures:
    triples: int
    load_s: float
    peak_anonymous_bytes: int
    disk_bytes: int = 0
    transaction_triples_per_s: float | None = None


@dataclass
class Job:
    build: Path
    data: Path
    triples: int
    new_data: Path
    new_triples: int


def output_of(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{command[0]} {command[1]} failed: {done.stderr[-500:]}")
    return done.stdout


def anonymous_bytes(pid: int) -> int:
    try:
        status = Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return 0
    found = re.search(r"^RssAnon:\s+(\d+) kB", status, re.MULTILINE)
    return int(found[1]) * 1024 if found else 0


def measure(*command: str | Path, server_pid: int | None = None) -> tuple[float, int]:
    """Run a command. Returns its time, and its (or else the server's) peak anonymous memory."""
    peak = 0
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=log, stderr=log) as process:
            while process.poll() is None:
                peak = max(peak, anonymous_bytes(server_pid or process.pid))
                time.sleep(POLL_INTERVAL_S)
        seconds = time.perf_counter() - start
        log.seek(0)
        text = log.read()
    # Virtuoso's client reports a failed load only in words.
    if process.returncode or "*** Error" in text:
        sys.exit(f"{command[0]} failed: {text[-500:]}")
    return seconds, peak


def count_lines(data: Path) -> int:
    """Also brings the file into the page cache, so that no engine pays for reading it first."""
    with data.open("rb") as file:
        return sum(block.count(b"\n") for block in iter(lambda: file.read(MIB), b""))


def new_papers(triples: int) -> Iterator[str]:
    """Papers that generated data of this size lacks, with its authors, venues and topics."""
    source = generate.Bibliography(triples, seed=2)
    for n in itertools.count():
        subject = generate.node("new-paper", n)
        for predicate, value in source.paper(source.papers + n):
            yield f"{subject} {predicate} {value} .\n"


def tercet_statements(build: Path, store: Path) -> int:
    return int(json.loads(output_of(build / "tercet", "info", store, "--json"))["statements"])


def load_tercet(build: Path, data: Path, store: Path, *flags: str) -> Figures:
    seconds, peak = measure(build / "tercet", "load", store, data, *flags)
    return Figures(tercet_statements(build, store), seconds, peak, race.disk_bytes(store))


def run_tercet(job: Job, folder: Path) -> Figures:
    store = folder / "store"
    figures = load_tercet(job.build, job.data, store)
    if job.new_triples:
        bench = job.build / "bench/store_bench"
        result = json.loads(output_of(bench, "transactions", store, job.new_data))
        if tercet_statements(job.build, store) != figures.triples + job.new_triples:
            sys.exit("tercet: the transactions did not add every triple")
        figures.transaction_triples_per_s = result["triples"] / result["seconds"]
    return figures


def time_pyoxigraph(job: Job, folder: Path) -> float:
    """The triples a second that `extend` commits."""
    import pyoxigraph  # Only this engine needs it.

    quads = list(pyoxigraph.parse(path=job.new_data, format=pyoxigraph.RdfFormat.N_TRIPLES))
    starts = range(0, len(quads), TRANSACTION_TRIPLES)
    batches = [quads[at : at + TRANSACTION_TRIPLES] for at in starts]
    store = pyoxigraph.Store(folder)
    start = time.perf_counter()
    for batch in batches:
        store.extend(batch)
    return len(quads) / (time.perf_counter() - start)


def run_oxigraph(job: Job, folder: Path) -> Figures:
    store = folder / "store"
    # pip puts the program beside the interpreter, whether or not that folder is on the path.
    program = shutil.which("oxigraph", path=Path(sys.executable).parent) or "oxigraph"
    figures = Figures(job.triples, *measure(program, "load", "-l", store, "-f", job.data))
    output_of(program, "optimize", "-l", store)
    figures.disk_bytes = race.disk_bytes(store)
    if job.new_triples:
        figures.transaction_triples_per_s = time_pyoxigraph(job, store)
    return figures


def run_virtuoso(job: Job, folder: Path) -> Figures:
    with race.virtuoso("", job.data, folder, race.free_port()) as (pid, load):
        return Figures(job.triples, *measure(*load, server_pid=pid), race.disk_bytes(folder))


ENGINES: dict[str, Callable[[Job, Path], Figures]] = {
    "tercet": run_tercet,
    "oxigraph": run_oxigraph,
    "virtuoso": run_virtuoso,
}


def print_table(results: dict[str, Figures]) -> None:
    rows: dict[str, Callable[[Figures], str]] = {
        "triples": lambda f: f"{f.triples:,}",
        "load, s": lambda f: f"{f.load_s:.2f}",
        "load, triples/s": lambda f: f"{f.triples / f.load_s:,.0f}",
        "load, µs a triple": lambda f: f"{f.load_s / f.triples * 1e6:.2f}",
        "peak anonymous memory, MiB": lambda f: f"{f.peak_anonymous_bytes / MIB:.0f}",
        "disk, MiB": lambda f: f"{f.disk_bytes / MIB:.1f}",
        "disk, bytes a triple": lambda f: f"{f.disk_bytes / f.triples:.1f}",
    }
    if any(f.transaction_triples_per_s for f in results.values()):
        rows["transactions, triples/s"] = lambda f: (
            f"{f.transaction_triples_per_s:,.0f}" if f.transaction_triples_per_s else "-"
        )
    width = max(14, *(len(name) + 2 for name in results))
    print(" " * 28 + "".join(f"{name:>{width}}" for name in results))
    for label, cell in rows.items():
        print(f"{label:28}" + "".join(f"{cell(f):>{width}}" for f in results.values()))


def race_peers(arguments: argparse.Namespace) -> dict[str, Figures]:
    data = arguments.files[0].resolve()
    results: dict[str, Figures] = {}
    with tempfile.TemporaryDirectory() as shared:
        new_triples = arguments.transactions * TRANSACTION_TRIPLES
        job = Job(arguments.build, data, count_lines(data), Path(shared, "new.nt"), new_triples)
        with job.new_data.open("w", encoding="utf-8") as file:
            file.writelines(itertools.islice(new_papers(job.triples), new_triples))
        for name in arguments.engines:
            with tempfile.TemporaryDirectory() as folder:
                results[name] = ENGINES[name](job, Path(folder))
    print_table(results)
    (first_name, first), *others = results.items()
    for name, other in others:
        line = f"{first_name} is faster than {name} by: load {other.load_s / first.load_s:.2f}x"
        if first.transaction_triples_per_s and other.transaction_triples_per_s:
            ratio = first.transaction_triples_per_s / other.transaction_triples_per_s
            line += f", transactions {ratio:.2f}x"
        print(line)
    return results


def race_budget(arguments: argparse.Namespace) -> dict[str, Figures]:
    flags = ("--memory", arguments.memory)
    settings = json.loads(output_of(arguments.build / "tercet", "config", "--json", *flags))
    results: dict[str, Figures] = {}
    for data in arguments.files:
        count_lines(data)
        with tempfile.TemporaryDirectory() as folder:
            results[str(data)] = load_tercet(arguments.build, data, Path(folder, "store"), *flags)
    print_table(results)
    first_name, first = next(iter(results.items()))
    for name, figures in results.items():
        used = figures.peak_anonymous_bytes / settings["memory_budget_bytes"]
        cost = (figures.load_s / figures.triples) / (first.load_s / first.triples)
        print(
            f"{name}: {used:.0%} of {arguments.memory}, {'within' if used <= 1 else 'OVER'} the"
            f" budget; a triple costs {cost:.2f}x what it does in {first_name}"
        )
    return results


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    modes = parser.add_subparsers(required=True)
    peers = modes.add_parser("peers")
    peers.set_defaults(run=race_peers)
    peers.add_argument("files", type=Path, nargs=1, metavar="FILE.nt")
    peers.add_argument("--engines", nargs="+", choices=ENGINES, default=list(ENGINES))
    peers.add_argument("--transactions", type=int, default=50, help="how many (default: 50)")
    budget = modes.add_parser("budget")
    budget.set_defaults(run=race_budget)
    budget.add_argument("files", type=Path, nargs="+", metavar="FILE.nt")
    budget.add_argument("--memory", default="512MB", help="the budget (default: 512MB)")
    for mode in (peers, budget):
        mode.add_argument(
            "--build",
            type=Path,
            default=Path(__file__).resolve().parent.parent / "build",
            help="the folder that holds tercet and bench/store_bench",
        )
        mode.add_argument("--json", type=Path, help="also write the figures to this file")
    arguments = parser.parse_args()
    arguments.build = arguments.build.resolve()
    for data in arguments.files:
        if not data.is_file() or not data.stat().st_size:
            parser.error(f"{data} is missing or empty; bench/generate.py makes data")
    try:
        results = arguments.run(arguments)
    except (FileNotFoundError, ModuleNotFoundError) as error:
        sys.exit(f"{error}; --help says where each engine comes from")
    if arguments.json:
        arguments.json.write_text(json.dumps({k: asdict(v) for k, v in results.items()}))


if __name__ == "__main__":
    main()
