"""One hop of four pipelines, and ORICA alone, beside NumPy.

Both sides get the same samples, model and single thread. Arguments: pipelines, and "native" for the widest vectors.
"""

import sys
import tempfile
import time
from pathlib import Path

import avx2  # noqa: F401  (sets the environment)
import common
import numpy as np
from numpy_chain import HOP, Decoder, Orica

PIPELINES = ("auto", "orica+psd+lr", "tangent+lr", "eegnet")
CHANNELS = (8, 32, 64, 128)
RATE, TIMED_HOPS, UNTIMED_HOPS = 1000, 400, 64
ORICA_BLOCKS = 200

# The sides take turns, because a shared host changes its speed within seconds. Ours repeats within its process.
ROUNDS, PEER_REPEATS = 3, 3


def numpy_hops(decoder: Decoder, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The p50 and p99 of a hop in µs, and the last probabilities."""
    at, times = 0, []
    while at + decoder.needed() <= len(samples):
        block = samples[at : at + decoder.needed()]
        start = time.perf_counter()
        probabilities = decoder(block)
        times.append(1e6 * (time.perf_counter() - start))
        at += len(block)
    return np.percentile(times[UNTIMED_HOPS:], (50, 99)), probabilities


def compare_hop(pipeline: str, channels: int, folder: Path) -> None:
    our_rounds, their_rounds = [], []
    for _ in range(ROUNDS):
        mine = common.ours("hop", folder, pipeline, channels, RATE, TIMED_HOPS)
        our_rounds.append((mine["p50"], mine["p99"]))
        samples = np.fromfile(folder / "signal.f32", np.float32).reshape(-1, channels)
        for _ in range(PEER_REPEATS):
            decoder = Decoder(folder / "model.onnx", RATE, mine["channels"])
            microseconds, probabilities = numpy_hops(decoder, samples)
            their_rounds.append(microseconds)
    error = np.linalg.norm(decoder.features - mine["features"]) / np.linalg.norm(mine["features"])
    common.require(
        error < 0.02 and np.allclose(probabilities, mine["probabilities"], atol=0.02),
        f"{pipeline} at {channels} channels, by {error:.3f}",
    )
    our_p50, our_p99 = np.min(our_rounds, axis=0)
    p50, p99 = np.min(their_rounds, axis=0)
    common.row(
        f"`{pipeline}`",
        channels,
        f"{our_p50:.0f} / {our_p99:.0f}",
        f"{p50:.0f} / {p99:.0f}",
        f"{p50 / our_p50:.1f} / {p99 / our_p99:.1f}",
        f"{error:.0e}",
    )


def compare_orica(channels: int, folder: Path) -> None:
    blocks = np.random.default_rng(0).laplace(scale=0.5**0.5, size=(ORICA_BLOCKS, HOP, channels)).astype(np.float32)
    blocks.tofile(folder / "sources.f32")
    ours = theirs = float("inf")
    for _ in range(ROUNDS):
        mine = common.ours("orica", folder / "sources.f32", channels)
        ours = min(ours, mine["microsecondsPerBlock"])
        for _ in range(10):
            orica = Orica({"whitening": np.eye(channels), "memorySeconds": 60}, channels)
            start = time.perf_counter()
            for block in blocks:
                orica(block, learn=True)
            theirs = min(theirs, 1e6 * (time.perf_counter() - start) / ORICA_BLOCKS)
    common.require(
        np.allclose((orica.whitening @ orica.rotation).ravel(), mine["unmixing"], atol=1e-3),
        f"ORICA's matrix at {channels} channels",
    )
    common.row(channels, f"{ours:.1f}", f"{theirs:.1f}", f"{theirs / ours:.1f}")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        common.header(
            "One hop at 1 kHz", "Channels", "Ours, µs, p50 / p99", "NumPy, µs", "Times as fast", "Features differ by"
        )
        for pipeline in [word for word in sys.argv[1:] if word != "native"] or PIPELINES:
            for channels in CHANNELS:
                compare_hop(pipeline, channels, Path(scratch))
        print()
        common.header("ORICA alone, channels", "Ours, µs a block", "NumPy, µs", "Times as fast")
        for channels in CHANNELS:
            compare_orica(channels, Path(scratch))


if __name__ == "__main__":
    main()
