#!/usr/bin/env python3
"""Times OWL 2 RL inference beside PyPI's `reasonable`, on copies of one LUBM department.

    bench/reason_race.py ../shared/real/lubm-{ontology,university0-0}.owl.gz

Run it with a Python that has `reasonable`. Loading is not timed for either.
"""

import argparse
import json
import multiprocessing
import re
import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

BUILD = Path(__file__).resolve().parent.parent / "build"
DEPARTMENTS_PER_UNIVERSITY = 20
COMMITS = 200


def as_lines(program: Path, source: Path) -> str:
    command: list[str | Path] = [
        program,
        "convert",
        source,
        "--to",
        "nt",
        "--base",
        "http://example.org/base/",
    ]
    text = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return "".join(dict.fromkeys(text.splitlines(keepends=True)))


def department(template: str, number: int) -> str:
    university, place = divmod(number, DEPARTMENTS_PER_UNIVERSITY)
    text = template.replace("Department0.University0", f"Department{place}.University{university}")
    return text.replace("www.University0.edu", f"www.University{university}.edu")


def write_data(path: Path, ontology: str, template: str, triples: int) -> None:
    seen = set(ontology.splitlines(keepends=True))
    count, number = len(seen), 0
    with path.open("w") as out:
        out.write(ontology)
        while count < triples:
            lines = department(template, number).splitlines(keepends=True)
            # Only what is said of a university comes again.
            fresh = [line for line in lines if line not in seen]
            seen.update(line for line in fresh if "Department" not in line)
            out.writelines(fresh)
            count, number = count + len(fresh), number + 1


def write_changes(path: Path, template: str) -> None:
    """For each commit, ten triples about a new graduate student of the first department."""
    students: dict[str, list[str]] = {}
    for line in template.splitlines(keepends=True):
        if re.match(r"<[^>]*/GraduateStudent\d+>", line):
            students.setdefault(line.split()[0], []).append(line)
    models = [lines[:10] for lines in students.values() if len(lines) >= 10]
    with path.open("w") as out:
        for number in range(COMMITS):
            lines = models[number % len(models)]
            out.writelines(line.replace(">", f"/new{number}>", 1) for line in lines)


def run_tercet(bench: Path, data: Path, changes: Path) -> dict[str, float]:
    with tempfile.TemporaryDirectory(dir=data.parent) as folder:
        command = [bench, Path(folder) / "store", data, changes]
        done = subprocess.run(command, check=True, stdout=subprocess.PIPE)
    result: dict[str, float] = json.loads(done.stdout)
    return result


def run_reasonable(data: Path) -> tuple[float, float]:
    """The seconds of the inference, and those that it then takes to hand the triples to Python."""
    import reasonable  # type: ignore[import-not-found,import-untyped,unused-ignore]

    reasoner = reasonable.PyReasoner()
    # It goes by the extension, and N-Triples is Turtle too.
    turtle = data.with_suffix(".ttl")
    if not turtle.exists():
        turtle.symlink_to(data)
    reasoner.load_file(str(turtle))
    start = time.perf_counter()
    reasoner.reason()
    both = time.perf_counter() - start
    # With nothing new to infer, a second call only hands the triples over.
    start = time.perf_counter()
    reasoner.reason()
    handing = time.perf_counter() - start
    return both - handing, handing


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ontology", type=Path)
    parser.add_argument("department", type=Path)
    parser.add_argument("--build", type=Path, default=BUILD)
    parser.add_argument("--triples", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    bench = options.build / "bench" / "reason_bench"
    ontology, template = (
        as_lines(options.build / "tercet", path) for path in (options.ontology, options.department)
    )
    with tempfile.TemporaryDirectory() as name:
        small, large, changes = (Path(name) / f"{n}.nt" for n in ("small", "large", "changes"))
        write_data(small, ontology, template, options.triples)
        write_data(large, ontology, template, 10 * options.triples)
        write_changes(changes, template)
        ours, ours_large, theirs = [], [], []
        for _ in range(options.runs):
            ours.append(run_tercet(bench, small, changes))
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                theirs.append(process.submit(run_reasonable, small).result())
            ours_large.append(run_tercet(bench, large, changes))

    one, ten = (
        {key: statistics.median(run[key] for run in runs) for key in runs[0]}
        for runs in (ours, ours_large)
    )
    peer, handing = (statistics.median(times) for times in zip(*theirs, strict=True))
    for result in (one, ten):
        print(
            f"{result['asserted']:,.0f} triples give {result['inferred']:,.0f} more in "
            f"{result['full']:.2f} s (loading took {result['load']:.2f} s)"
        )
        for kind in ("add", "remove"):
            median, slowest = result[kind], result[f"slowest_{kind}"]
            print(
                f"  to {kind} ten: {1000 * median:.2f} ms, {median / result['full']:.3%} of that; "
                f"the slowest took {1000 * slowest:.1f} ms"
            )
    print(f"ten times the data takes {ten['full'] / one['full']:.1f} times as long")
    print(
        f"reasonable takes {peer:.2f} s, {peer / one['full']:.1f} times as long, and then "
        f"{handing:.2f} s to hand its triples to Python"
    )


if __name__ == "__main__":
    main()
