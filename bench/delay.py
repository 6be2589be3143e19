"""The table of docs/latency.md: felt delay against accuracy, beside a pyRiemann chain with a window of 1 s.

Accuracy is the share of single decisions that are right, by the protocol of docs/pipelines.md. With the argument
"development" it is scored on the splits that settings are chosen on, and the peer is left out.
It takes about four minutes.
"""

import sys
import tempfile
from pathlib import Path
from statistics import mean

import common
import peer_delay

SETS = {"graz": "Graz 2b", "physionet": "PhysioNet", "peterson": "Peterson"}

# A title, a pipeline and flags.
ROWS = (
    ("`auto`", "auto", ""),
    ("`auto`, with 0.4 s of smoothing for everyone", "auto", "smoothing=0.4"),
    ("`auto`, with 0.075 s of smoothing for everyone", "auto", "smoothing=0.075"),
)


def ours(title: str, pipeline: str, flags: list[str]) -> None:
    delay = common.ours("delay", pipeline, *flags)
    results = (common.ours("accuracy", common.DATA, data, pipeline, "cv", *flags) for data in SETS)
    seconds, error = delay["feltDelaySeconds"], delay["feltDelayErrorSeconds"]
    felt = "no clear response" if seconds is None else f"{seconds:.2f} ± {error:.2f}"
    common.row(title, felt, *(f"{result['windowAccuracy']:.3f}" for result in results))


def peer() -> None:
    with tempfile.TemporaryDirectory() as folder:
        test, train = (Path(folder) / f"step{seed}.edf" for seed in (0, 1))
        common.ours("step-signal", test, 0)
        common.ours("step-signal", train, 1)
        delay = peer_delay.felt_delay(train, test)
    accuracies = (mean(peer_delay.window_accuracies(data)) for data in SETS)
    common.row("pyRiemann, window 1 s", f"{delay:.2f}", *(f"{accuracy:.3f}" for accuracy in accuracies))


def main() -> None:
    splits = [word for word in sys.argv[1:] if word == "development"]
    common.header("Decoder", "Felt delay, s", *SETS.values())
    for title, pipeline, flags in ROWS:
        ours(title, pipeline, flags.split() + splits)
    if not splits:
        peer()


if __name__ == "__main__":
    main()
