#!/usr/bin/env python3
"""Draw the figures of `race.py --json` as an SVG chart: chart.py race.json > race.svg

There is one row for each query and one mark for each engine, on a logarithmic scale. Marks differ
in shape as well as colour. The chart has its own background, so it reads on any page, and it turns
dark where the reader prefers that.
"""

import argparse
import json
import math
import sys
from collections.abc import Iterator
from html import escape
from pathlib import Path

from race import Result

MARGIN = 16
TOP = 84
ROW_HEIGHT = 18
PLOT_WIDTH = 520
CHARACTER_WIDTH = 7
# A circle, a square, a triangle and a diamond, each drawn from its centre.
SHAPES = (
    "m-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0z",
    "m-3.5-3.5h7v7h-7z",
    "m0-4.5l4.5 8h-9z",
    "m0-5l5 5l-5 5l-5-5z",
)
STYLE = """\
svg{font:12px sans-serif;--page:#fff;--ink:#1f2328;--band:#f3f5f7;--grid:#d0d7de;
--e0:#0072b2;--e1:#c75300;--e2:#00805e;--e3:#a8508a}
@media(prefers-color-scheme:dark){svg{--page:#0d1117;--ink:#e6edf3;--band:#181e26;--grid:#3d444d;
--e0:#56b4e9;--e1:#f0a030;--e2:#3cc9a0;--e3:#e29ac4}}
text{fill:var(--ink,#000)}.page{fill:var(--page,#fff)}.band{fill:var(--band,#eee)}
.grid{stroke:var(--grid,#ccc)}.e0{fill:var(--e0,#0072b2)}.e1{fill:var(--e1,#c75300)}
.e2{fill:var(--e2,#00805e)}.e3{fill:var(--e3,#a8508a)}"""


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.4g} s"
    return f"{seconds * 1e3:.4g} ms"


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.0f}" y="{y + 4:.0f}" text-anchor="{anchor}">{escape(words)}</text>'


def mark(engine: int, x: float, y: float, hint: str) -> str:
    path = f"M{x:.1f} {y:.0f}{SHAPES[engine]}"
    return f'<path class="e{engine}" d="{path}"><title>{escape(hint)}</title></path>'


def describe(results: dict[str, Result], queries: list[str]) -> str:
    """What the chart shows, for a reader who cannot see it."""
    wins = dict.fromkeys(results, 0)
    for q in queries:
        times = [(r.query_s[q], name) for name, r in results.items() if q in r.query_s]
        if times:
            wins[min(times)[1]] += 1
    counts = ", ".join(f"{name} on {count}" for name, count in wins.items())
    return f"The times of {len(queries)} queries on a logarithmic scale. Fastest: {counts}."


def draw(results: dict[str, Result], title: str) -> Iterator[str]:
    queries = list(dict.fromkeys(q for r in results.values() for q in (*r.query_s, *r.failed)))
    times = [seconds for r in results.values() for seconds in r.query_s.values()]
    low = math.floor(math.log10(min(times)))
    high = max(low + 1, math.ceil(math.log10(max(times))))
    left = MARGIN + CHARACTER_WIDTH * max(map(len, queries)) + 8
    failures = any(r.failed for r in results.values())
    failed_x = left + PLOT_WIDTH + 64
    width = failed_x + 48 if failures else left + PLOT_WIDTH + 32
    bottom = TOP + ROW_HEIGHT * len(queries)
    height = bottom + 32

    def x_of(seconds: float) -> float:
        return left + PLOT_WIDTH * (math.log10(seconds) - low) / (high - low)

    yield (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
        f' viewBox="0 0 {width} {height}" role="img" aria-labelledby="title summary">'
    )
    yield f'<title id="title">{escape(title)}</title>'
    yield f'<desc id="summary">{escape(describe(results, queries))}</desc>'
    yield f"<style>{STYLE}</style>"
    yield f'<rect class="page" width="{width}" height="{height}" rx="6"/>'
    yield f'<g font-size="14" font-weight="bold">{text(MARGIN, 20, title)}</g>'
    x = MARGIN + 5
    for engine, name in enumerate(results):
        yield mark(engine, x, 44, name) + text(x + 10, 44, name)
        x += CHARACTER_WIDTH * len(name) + 32
    yield text(width - MARGIN, 44, "Log scale; left is faster", "end")
    for y in range(TOP, bottom, 2 * ROW_HEIGHT):
        yield f'<path class="band" d="M8 {y}H{width - 8}v{ROW_HEIGHT}H8z"/>'
    for power in range(low, high + 1):
        at = x_of(10.0**power)
        yield f'<path class="grid" d="M{at:.1f} {TOP}V{bottom}"/>'
        yield "".join(text(at, y, duration(10.0**power), "middle") for y in (TOP - 12, bottom + 12))
    if failures:
        yield text(failed_x, TOP - 12, "no answer", "middle")
    for row, query in enumerate(queries):
        y = TOP + ROW_HEIGHT * row + ROW_HEIGHT // 2
        yield text(left - 10, y, query, "end")
        # The first engine is drawn last, on top.
        for engine, (name, result) in reversed(list(enumerate(results.items()))):
            if seconds := result.query_s.get(query):
                yield mark(engine, x_of(seconds), y, f"{name}: {duration(seconds)}")
            elif query in result.failed:
                offset = 12 * engine - 6 * (len(results) - 1)
                yield mark(engine, failed_x + offset, y, f"{name}: no answer")
    yield "</svg>"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("figures", type=Path)
    parser.add_argument("--title", default="Median query time")
    arguments = parser.parse_args()
    try:
        results = {k: Result(**v) for k, v in json.loads(arguments.figures.read_text()).items()}
    except (OSError, ValueError, TypeError, AttributeError) as error:
        sys.exit(f"{arguments.figures} is not from race.py --json: {error}")
    if len(results) > len(SHAPES) or not any(r.query_s for r in results.values()):
        sys.exit(f"{arguments.figures} must hold query times of 1 to {len(SHAPES)} engines")
    sys.stdout.buffer.writelines(f"{line}\n".encode() for line in draw(results, arguments.title))


if __name__ == "__main__":
    main()
