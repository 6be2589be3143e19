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
RATE, TIMED_HOPS, UNTIMED_HOPS, ROUNDS = 1000, 400, 64, 3
ORICA_BLOCKS = 200


def compare_hop(pipeline: str, channels: int, folder: Path) -> None:
    mine = common.ours("hop", folder, pipeline, channels, RATE, TIMED_HOPS)
    samples = np.fromfile(folder / "signal.f32", np.float32).reshape(-1, channels)
    rounds = []
    for _ in range(ROUNDS):
        decoder, at, times = Decoder(folder / "model.onnx", RATE, mine["channels"]), 0, []
        while at + decoder.needed() <= len(samples):
            block = samples[at : at + decoder.needed()]
            start = time.perf_counter()
            probabilities = decoder(block)
            times.append(1e6 * (time.perf_counter() - start))
            at += len(block)
        rounds.append(np.percentile(times[UNTIMED_HOPS:], (50, 99)))
    error = np.linalg.norm(decoder.features - mine["features"]) / np.linalg.norm(mine["features"])
    common.require(
        error < 0.02 and np.allclose(probabilities, mine["probabilities"], atol=0.02),
        f"{pipeline} at {channels} channels, by {error:.3f}",
    )
    p50, p99 = np.min(rounds, axis=0)
    common.row(
        f"`{pipeline}`",
        channels,
        f"{mine['p50']:.0f} / {mine['p99']:.0f}",
        f"{p50:.0f} / {p99:.0f}",
        f"{p50 / mine['p50']:.1f} / {p99 / mine['p99']:.1f}",
        f"{error:.0e}",
    )


def compare_orica(channels: int, folder: Path) -> None:
    blocks = np.random.default_rng(0).laplace(scale=0.5**0.5, size=(ORICA_BLOCKS, HOP, channels)).astype(np.float32)
    blocks.tofile(folder / "sources.f32")
    mine = common.ours("orica", folder / "sources.f32", channels)
    fastest = float("inf")
    for _ in range(10):
        orica, start = Orica({"whitening": np.eye(channels), "memorySeconds": 60}, channels), time.perf_counter()
        for block in blocks:
            orica(block, learn=True)
        fastest = min(fastest, 1e6 * (time.perf_counter() - start) / ORICA_BLOCKS)
    common.require(
        np.allclose((orica.whitening @ orica.rotation).ravel(), mine["unmixing"], atol=1e-3),
        f"ORICA's matrix at {channels} channels",
    )
    common.row(
        channels,
        f"{mine['microsecondsPerBlock']:.1f}",
        f"{fastest:.1f}",
        f"{fastest / mine['microsecondsPerBlock']:.1f}",
    )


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
