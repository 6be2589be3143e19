"""Whole processes by the clock: calibrate beside MNE, pyRiemann and scikit-learn, and info.

Both sides may use every core.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import common

BCI = common.ROOT / "src/Bci.Cli/bin/Release/net10.0/bci"
RUNS = [common.DATA / f"physionet/S007R{run:02}.edf" for run in (4, 8, 12)]
ALL_CORES = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}


def fastest(*command: object, runs: int = 3) -> tuple[float, str]:
    """The least time of several runs, and what the last one printed."""
    least = float("inf")
    for _ in range(runs):
        start = time.perf_counter()
        output = subprocess.run([*map(str, command)], env=ALL_CORES, capture_output=True, text=True, check=True).stdout
        least = min(least, time.perf_counter() - start)
    return least, output


def main() -> None:
    common.header("Whole process, 64 channels × 3 runs", "Ours, s", "Peer, s", "Times as fast", "Accuracy, ours / peer")
    with tempfile.TemporaryDirectory() as folder:
        for name in ("csp+lda", "tangent+lr", "auto"):
            seconds, output = fastest(
                BCI,
                "calibrate",
                *RUNS,
                "--classes",
                "left=T1,right=T2",
                "--pipeline",
                name,
                "-o",
                Path(folder) / "m.onnx",
                "--json",
            )
            accuracy = json.loads(output)["accuracy"]
            if name == "auto":
                common.row("`calibrate`, `auto`", f"{seconds:.2f}", "", "", f"{accuracy:.2f}")
                continue
            peer_seconds, peer_accuracy = fastest(
                sys.executable, Path(__file__).with_name("peer_calibrate.py"), name, Path(folder) / "m.pickle", *RUNS
            )
            common.require(
                abs(accuracy - float(peer_accuracy)) < 0.15, f"{name} scores {accuracy} here and {peer_accuracy} there"
            )
            common.row(
                f"`calibrate`, `{name}`",
                f"{seconds:.2f}",
                f"{peer_seconds:.2f}",
                f"{peer_seconds / seconds:.1f}",
                f"{accuracy:.2f} / {float(peer_accuracy):.2f}",
            )
    common.row("`info`", f"{fastest(BCI, 'info', RUNS[0], runs=10)[0]:.2f}", "", "", "")


if __name__ == "__main__":
    main()
