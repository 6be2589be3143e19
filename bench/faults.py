"""The tables of docs/faults.md: faults planted in the EEG of every shared person, and what the guards cost without."""

import tempfile
from statistics import mean
from typing import Any

import common

DATA_SETS = {"physionet": "PhysioNet, 64", "peterson": "Peterson, 15", "graz": "Graz, 3"}

# One-sided commands a minute from which another person's run counts as a stream of one class.
STREAM = 10

type Rows = list[dict[str, Any]]


def measure(what: str, models: str) -> dict[str, Rows]:
    return {name: common.ours("faults", what, common.DATA, name, models)["rows"] for name in DATA_SETS}


def planted(results: dict[str, Rows]) -> None:
    """Each cell holds the extra commands (mean, most), and the longest time to recover."""
    common.header("Fault", *DATA_SETS.values())
    for fault in dict.fromkeys(row["fault"] for row in results["physionet"]):
        cells = []
        for rows in results.values():
            people = [row for row in rows if row["fault"] == fault]
            extra = [row["extraDuring"] + row["extraAfter"] for row in people]
            seconds = max(row["secondsToRecover"] for row in people)
            cells.append(f"{mean(extra):+.1f}, {max(extra):+d}; {seconds:.1f} s")
        common.row(fault, *cells)


def clean(results: dict[str, Rows]) -> None:
    common.header("Whole test runs", *DATA_SETS.values())
    for title, key, style in (
        ("Clean hops that are `artifact`", "artifactShare", ".1%"),
        ("Clean hops with a bad channel", "badChannelShare", ".1%"),
        ("Accuracy", "accuracy", ".3f"),
        ("Accuracy with noise and mains on C3", "accuracyWithNoisyC3", ".3f"),
    ):
        common.row(title, *(format(mean(row[key] for row in rows), style) for rows in results.values()))


def lean(results: dict[str, Rows]) -> None:
    common.header("Runs with a warning of a lean", *DATA_SETS.values())
    own = []
    streams = []
    for rows in results.values():
        own.append(warned([row for row in rows if row["isOwner"]]))
        streams.append(warned([row for row in rows if not row["isOwner"] and row["oneSidedPerMinute"] >= STREAM]))
    common.row("The model's own person", *own)
    common.row(f"Another person, with {STREAM} or more one-sided commands a minute", *streams)


def warned(rows: Rows) -> str:
    return f"{sum(row['leaned'] for row in rows)} of {len(rows)}"


def main() -> None:
    with tempfile.TemporaryDirectory() as models:
        planted(measure("planted", models))
        print()
        clean(measure("clean", models))
        print()
        lean(measure("lean", models))


if __name__ == "__main__":
    main()
