"""Long runs of the live pipeline on a simulated cued subject at 64 channels, with a recording and every output.

Arguments choose among the runs; all of them take about an hour and 6 GB of temporary disk.
It fails if anything is lost or decays.
"""

import subprocess
import sys
import tempfile
from typing import Any, NamedTuple

import common
import loopback  # noqa: F401

MOST_MEGABYTES, MOST_GROWTH_MEGABYTES, MOST_ACCURACY_LOSS = 150, 10, 0.03


class Soak(NamedTuple):
    title: str
    pipeline: str
    rate: int
    seconds: int
    mode: str = "paced"
    busy: bool = False


SOAKS = {
    "paced": Soak("30 min paced", "auto", 1000, 1800),
    "day": Soak("24 h flat out", "auto", 250, 86400, "max"),
    "day-orica": Soak("24 h flat out", "orica+psd+lr", 250, 86400, "max"),
    "busy": Soak("3 min, another core busy", "orica+psd+lr", 1000, 180, busy=True),
    "blocked": Soak("3 min, an output blocks", "orica+psd+lr", 1000, 180, "blocked"),
}


def measure(soak: Soak) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        common.ours("soak-prepare", folder, soak.pipeline, soak.rate)
        spinner = subprocess.Popen([sys.executable, "-c", "while True: pass"]) if soak.busy else None
        try:
            return common.ours("soak", folder, soak.rate, soak.seconds, soak.mode)
        finally:
            if spinner:
                spinner.kill()


def faults(soak: Soak, result: dict[str, Any]) -> list[str]:
    memory, scores = result["megabytes"], (result["windowAccuracy"], result["cuedProbability"])
    checks = {
        "samples were lost or skipped": result["lostSamples"] or result["droppedSamples"],
        "the log lacks decisions": result["received"][2] != result["decisions"],
        "a client lacks decisions": min(result["received"]) != result["decisions"],
        "a probability was not finite": result["notFinite"],
        "accuracy fell": any(score[-1] < score[0] - MOST_ACCURACY_LOSS for score in scores),
        "it took too much memory": result["peakMegabytes"] > MOST_MEGABYTES,
        f"memory grew, tenth by tenth {[round(size) for size in memory]} MB": memory[-1]
        > memory[1] + MOST_GROWTH_MEGABYTES,
        f"the failure was: {result['failure']}": bool(result["failure"]) != (soak.mode == "blocked"),
    }
    return [f"{soak.title}, {soak.pipeline}: {fault}" for fault, found in checks.items() if found]


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(SOAKS):
        raise SystemExit(f"There is no run called {', '.join(unknown)}. Choose among {', '.join(SOAKS)}.")
    common.header(
        "Run",
        "Pipeline",
        "Decisions",
        "Missing from LSL / UDP / log",
        "Samples lost",
        "MB at 20% / end / peak",
        "Windows right, first / last lap",
        "p(cued class)",
        "Latency p50 / p99 / max, ms",
        "Over 10 ms: ours / a sleeper",
    )
    found = []
    for soak in (SOAKS[name] for name in sys.argv[1:] or SOAKS):
        result = measure(soak)
        latency, memory = result["latencyMs"], result["megabytes"]
        common.row(
            f"{soak.title}, {soak.rate} Hz",
            f"`{soak.pipeline}`",
            f"{result['decisions']:,}",
            " / ".join(str(result["decisions"] - count) for count in result["received"]),
            result["lostSamples"] + result["droppedSamples"],
            f"{memory[1]:.0f} / {memory[-1]:.0f} / {result['peakMegabytes']:.0f}",
            " / ".join(f"{share:.1%}" for share in result["windowAccuracy"]),
            " / ".join(f"{share:.3f}" for share in result["cuedProbability"]),
            "" if soak.mode == "max" else f"{latency['p50']:.2f} / {latency['p99']:.2f} / {latency['max']:.1f}",
            "" if soak.mode == "max" else f"{result['deadlineMisses']} / {result['sleeperMisses']}",
        )
        found += faults(soak, result)
    if found:
        raise SystemExit("\n".join(found))


if __name__ == "__main__":
    main()
