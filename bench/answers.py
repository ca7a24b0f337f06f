"""Compare the answers that several engines give to one query.

Terms are equal if they differ only as stores may respell them: numbers and booleans by value,
doubles to the six digits that Virtuoso prints, times by instant, and blank nodes whatever their
labels.
"""

import json
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Context, Decimal

XSD = "http://www.w3.org/2001/XMLSchema#"
EXACT = Context(prec=1000)
SHOWN_CHARACTERS = 300


def spelling(term: dict[str, str]) -> str:
    value = term["value"]
    if term["type"] == "bnode":
        return "_:"
    if term["type"] == "uri":
        return f"<{value}>"
    if "xml:lang" in term:
        return f"{value!r}@{term['xml:lang'].lower()}"
    datatype = term.get("datatype", "").removeprefix(XSD).lower()
    # A value that Python cannot read is compared as text.
    with suppress(ValueError, ArithmeticError):
        if datatype in ("double", "float"):
            return number(f"{float(value):.6g}")
        if datatype.endswith(("decimal", "integer", "long", "int", "short", "byte")):
            return number(value)
        if datatype == "boolean":
            return number({"true": "1", "false": "0"}.get(value, value))
        if datatype == "datetime":
            time = datetime.fromisoformat(value)
            return (time.astimezone(UTC) if time.tzinfo else time).isoformat()
    return repr(value)


def number(text: str) -> str:
    return f"{Decimal(text).normalize(EXACT) or 0:f}"


def rows(body: bytes) -> list[str]:
    """SPARQL results in JSON as one text for each row, in the order given."""
    results = json.loads(body)
    if "boolean" in results:
        return [str(results["boolean"])]
    bindings = results["results"]["bindings"]
    # Virtuoso answers ASK with a table.
    if results["head"]["vars"] == ["__ASK_RETVAL"]:
        return [str(bool(bindings))]
    return [" ".join(f"?{k}={spelling(row[k])}" for k in sorted(row)) for row in bindings]


def camps(answers: dict[str, list[str]]) -> list[list[str]]:
    """The engines, grouped by equal rows in any order. The largest group is first."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for engine, answer in answers.items():
        groups.setdefault(tuple(sorted(answer)), []).append(engine)
    return sorted(groups.values(), key=len, reverse=True)


def describe_difference(answers: dict[str, list[str]]) -> str:
    """Who differs from whom, and for each group of engines a row that another lacks."""
    groups = camps(answers)
    names = [" and ".join(group) for group in groups]
    if len(groups) == 2 and len(groups[0]) > len(groups[1]) == 1:
        lines = [f"{names[1]} stands alone against {names[0]}"]
    else:
        lines = [" against ".join(names)]
    counts = [Counter(answers[group[0]]) for group in groups]
    for at, (name, own) in enumerate(zip(names, counts, strict=True)):
        surplus = own - counts[0 if at else 1]
        example = f", such as {min(surplus)[:SHOWN_CHARACTERS]}" if surplus else ""
        lines.append(f"  {name}: {own.total():,} rows, {surplus.total():,} unmatched{example}")
    return "\n".join(lines)
