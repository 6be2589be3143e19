"""Whole processes by the clock: calibrate beside MNE, pyRiemann and scikit-learn, and info.

Both sides may use every core. Give the path of another build of bci to time that one.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import common

BCI = sys.argv[1] if sys.argv[1:] else common.ROOT / "src/Bci.Cli/bin/Release/net10.0/bci"
RUNS = [common.DATA / f"physionet/S007R{run:02}.edf" for run in (4, 8, 12)]
ALL_CORES = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}


def fastest(*command: object, runs: int = 3, profiles: Path | None = None) -> tuple[float, str]:
    """The least time of several runs, and what the last one printed. bci keeps its start-up profiles in `profiles`."""
    environment = ALL_CORES if profiles is None else ALL_CORES | {"XDG_DATA_HOME": str(profiles)}
    least = float("inf")
    for _ in range(runs):
        start = time.perf_counter()
        finished = subprocess.run([*map(str, command)], env=environment, capture_output=True, text=True, check=True)
        least = min(least, time.perf_counter() - start)
    return least, finished.stdout


def calibrate(folder: Path, *options: str) -> tuple[float, float, float]:
    """The seconds of a first start and of a later one, and the accuracy."""
    command = [BCI, "calibrate", *RUNS, "--classes", "left=T1,right=T2", *options, "-o", folder / "m.onnx", "--json"]
    profiles = folder / "profiles"
    first = float("inf")
    for _ in range(3):
        shutil.rmtree(profiles, ignore_errors=True)
        first = min(first, fastest(*command, runs=1, profiles=profiles)[0])
    later, output = fastest(*command, profiles=profiles)
    return first, later, json.loads(output)["accuracy"]


def beside_peer(folder: Path, name: str) -> None:
    first, later, accuracy = calibrate(folder, "--pipeline", name)
    peer = Path(__file__).with_name("peer_calibrate.py")
    peer_seconds, printed = fastest(sys.executable, peer, name, folder / "m.pickle", *RUNS)
    peer_accuracy = float(printed)
    common.require(abs(accuracy - peer_accuracy) < 0.15, f"{name} scores {accuracy} here and {peer_accuracy} there")
    common.row(
        f"`calibrate`, `{name}`",
        f"{first:.2f}",
        f"{later:.2f}",
        f"{peer_seconds:.2f}",
        f"{peer_seconds / later:.1f}",
        f"{accuracy:.2f} / {peer_accuracy:.2f}",
    )


def alone(folder: Path, title: str, *options: str) -> None:
    first, later, accuracy = calibrate(folder, *options)
    common.row(title, f"{first:.2f}", f"{later:.2f}", "", "", f"{accuracy:.2f}")


def main() -> None:
    common.header(
        "Whole process, 64 channels × 3 runs",
        "Our first start, s",
        "Later starts, s",
        "Peer, s",
        "Times as fast",
        "Accuracy, ours / peer",
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        beside_peer(folder, "csp+lda")
        beside_peer(folder, "tangent+lr")
        alone(folder, "`calibrate`, `auto`")
        alone(folder, "`calibrate`, `auto`, with `--rest`", "--rest", "T0")
    common.row("`info`", "", f"{fastest(BCI, 'info', RUNS[0], runs=10)[0]:.2f}", "", "", "")


if __name__ == "__main__":
    main()
