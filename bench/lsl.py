"""From an LSL push in one process to the decision's arrival from another: bci beside a bare echo and the NumPy chain.

It also measures how soon `bci run` is ready and what it costs. Linux only; about two minutes.
An argument names an installed bci.
"""

import contextlib
import csv
import json
import math
import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import common
import liblsl
import numpy as np
import onnx
from liblsl import Inlet, Outlet

PIPELINE, CHANNELS, RATE, CHUNK = "orica+psd+lr", 64, 1000, 10
HOPS, UNTIMED_HOPS, STALE = 640, 64, 4
SETTLE_SECONDS, LOAD_SECONDS, STARTS = 6, 8, 3
BUILT = ["dotnet", str(common.ROOT / "src/Bci.Cli/bin/Release/net10.0/bci.dll")]
UDP_CLIENT = socket.socket(type=socket.SOCK_DGRAM)


class Case:
    """A model, and a signal that it fits."""

    def __init__(self, folder: Path, channels: int, rate: int, hops: int) -> None:
        folder.mkdir()
        common.ours("hop", folder, PIPELINE, channels, rate, hops)
        self.folder, self.model, self.rate = folder, folder / "model.onnx", rate
        self.samples = np.fromfile(folder / "signal.f32", np.float32).reshape(-1, channels)
        self.labels = json.loads(
            next(entry.value for entry in onnx.load(self.model).metadata_props if entry.key == "bci.model")
        )["channels"]

    def outlet(self) -> Outlet:
        return Outlet(f"bench-{os.getpid()}-{time.monotonic_ns()}", "EEG", self.labels, self.rate)


@contextlib.contextmanager
def running(command: list[object], **options: Any) -> Iterator[subprocess.Popen[str]]:
    with subprocess.Popen(list(map(str, command)), text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def run(case: Case, source: str, *more: object) -> contextlib.AbstractContextManager[subprocess.Popen[str]]:
    """A live session with a recording, a log, and UDP and LSL outputs."""
    folder = tempfile.mkdtemp(dir=case.folder)
    options = [
        "--record",
        "run.vhdr",
        "--decisions",
        case.folder / "log.csv",
        "--udp",
        UDP_CLIENT.getsockname()[1],
        "--headless",
        "--json",
    ]
    options += ["--lsl", f"{source.split('=')[-1]}-out"]
    command = [
        *(map(os.path.abspath, sys.argv[1:]) if sys.argv[1:] else BUILT),
        "run",
        "--model",
        case.model,
        "--source",
        source,
        *options,
        *more,
    ]
    return running(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def await_ready(bci: subprocess.Popen[str]) -> None:
    said = []
    for line in bci.stderr or ():
        if line.startswith("Decoding."):
            return
        said.append(line)
    raise SystemExit(f"bci did not start: {''.join(said)}")


def finish(bci: subprocess.Popen[str]) -> dict[str, Any]:
    bci.send_signal(signal.SIGTERM)
    summary: dict[str, Any] = json.loads(bci.communicate()[0])
    return summary


def sleep_until(moment: float) -> None:
    time.sleep(max(0, moment - liblsl.clock()))


@contextlib.contextmanager
def amplifier(case: Case, chunk: int) -> Iterator[str]:
    """Serves the signal in a loop, beside a marker stream, and gives its address."""
    outlet, stop = case.outlet(), threading.Event()
    markers = Outlet(f"{outlet.name}-Markers", "Markers", ["Marker"], value_format=liblsl.TEXT)

    def serve() -> None:
        start, sent = liblsl.clock(), 0
        while not stop.is_set():
            at, sent = sent % (len(case.samples) // chunk * chunk), sent + chunk
            sleep_until(start + sent / case.rate)
            outlet.push(case.samples[at : at + chunk], start + sent / case.rate)

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield f"lsl:name={outlet.name}"
    finally:
        stop.set()
        thread.join()
        outlet.close()
        markers.close()


def round_trips(case: Case) -> None:
    """The three take turns within each 10 ms, so they meet the same machine."""
    outlets = [case.outlet() for _ in range(3)]
    peer = [sys.executable, Path(__file__).with_name("lsl_peer.py")]
    with (
        running([*peer, outlets[0].name, CHANNELS, RATE]),
        running([*peer, outlets[1].name, CHANNELS, RATE, case.model]),
        run(case, f"lsl:name={outlets[2].name}") as bci,
    ):
        inlets = [Inlet(f"{outlet.name}-out") for outlet in outlets]
        for outlet in outlets:
            outlet.await_client()
        await_ready(bci)
        times, answers = np.zeros((3, HOPS + UNTIMED_HOPS)), np.zeros((3, HOPS + UNTIMED_HOPS, 4), np.float32)
        start, hop = liblsl.clock(), 0
        for end in range(CHUNK, len(case.samples) + 1, CHUNK):
            completes = end >= math.ceil((hop + 1) * RATE / 16)
            for side, (outlet, inlet) in enumerate(zip(outlets, inlets, strict=True)):
                block, answer, due = (
                    case.samples[end - CHUNK : end],
                    answers[side, hop],
                    start + (end + side * CHUNK / 3) / RATE,
                )
                sleep_until(due)
                pushed = time.perf_counter()
                outlet.push(block, due)
                while completes and inlet.fill(answer) and answer[2] == STALE:
                    pass
                times[side, hop] = 1000 * (time.perf_counter() - pushed)
            hop += completes
        for inlet in inlets:
            inlet.close()
        steps_ms = finish(bci)["stepsMs"]
    for outlet in outlets:
        outlet.close()

    # bci smooths its probabilities and the NumPy chain does not. hop.py compares the two exactly.
    theirs, ours = answers[1:, UNTIMED_HOPS:, 0]
    agreement = np.corrcoef(np.convolve(theirs, 0.8 ** np.arange(32))[: len(ours)], ours)[0, 1]
    common.require(agreement > 0.8, f"the probabilities correlate by only {agreement:.2f}")
    figures = np.percentile(times[:, UNTIMED_HOPS:], (50, 99, 100), axis=1).T
    common.header(
        "Push to decision, 64 channels at 1 kHz", "p50, ms", "p99, ms", "Slowest, ms", "Over the echo, p50 / p99"
    )
    for name, (p50, p99, slowest) in zip(("A bare liblsl echo", "The NumPy chain", "`bci run`"), figures, strict=True):
        common.row(
            name, f"{p50:.2f}", f"{p99:.2f}", f"{slowest:.1f}", f"{p50 - figures[0, 0]:.2f} / {p99 - figures[0, 1]:.2f}"
        )
    print()
    common.header("Within `bci run`", *(f"`{step}`" for step in steps_ms))
    common.row("p50, µs", *(f"{1000 * ms['p50']:.0f}" for ms in steps_ms.values()))


def start_up(title: str, case: Case, source: str) -> None:
    trials = []
    for _ in range(STARTS):
        start = time.perf_counter()
        with run(case, source, "--seconds", 1.8) as bci:
            await_ready(bci)
            ready = time.perf_counter() - start
            bci.communicate()
        latencies = [
            float(row["latency_ms"]) for row in csv.DictReader((case.folder / "log.csv").read_text().splitlines())
        ]
        trials.append((ready, latencies[0], max(latencies)))
    ready, first, slowest = np.median(trials, axis=0)
    common.row(title, f"{ready:.2f}", f"{first:.2f}", f"{slowest:.2f}")


def load(case: Case, chunk: int) -> None:
    with amplifier(case, chunk) as source, run(case, source) as bci:
        await_ready(bci)
        for thread in Path(f"/proc/{bci.pid}/task").iterdir():
            with contextlib.suppress(ProcessLookupError):
                os.sched_setaffinity(int(thread.name), {max(os.sched_getaffinity(0))})
        used = []
        for seconds in (SETTLE_SECONDS, LOAD_SECONDS):
            time.sleep(seconds)
            used.append(
                sum(map(int, Path(f"/proc/{bci.pid}/stat").read_text().rsplit(")")[-1].split()[11:13]))
                / os.sysconf("SC_CLK_TCK")
            )
        peak_kilobytes = int(Path(f"/proc/{bci.pid}/status").read_text().split("VmHWM:")[1].split()[0])
        summary = finish(bci)
    holds = summary["droppedSamples"] == summary["gaps"] == 0 and abs(summary["measuredRate"] / case.rate - 1) < 0.01
    common.row(
        f"{len(case.labels)} channels at {case.rate // 1000} kHz, {chunk} a push",
        f"{(used[1] - used[0]) / LOAD_SECONDS:.1%}",
        f"{peak_kilobytes * 1024 / 1e6:.0f}",
        f"{summary['latencyMs']['p50']:.2f} / {summary['latencyMs']['p99']:.2f}",
        "yes" if holds else "no",
    )


def main() -> None:
    UDP_CLIENT.bind(("127.0.0.1", 0))
    with tempfile.TemporaryDirectory() as scratch:
        usual, large = Case(Path(scratch, "usual"), CHANNELS, RATE, HOPS), Case(Path(scratch, "large"), 256, 5000, 64)

        # bci raises its live threads to this priority where it may, so the peers and the sender get it too.
        with contextlib.suppress(PermissionError):
            os.setpriority(os.PRIO_PROCESS, 0, -15)
        round_trips(usual)
        print()
        common.header("Start of `bci run`", "Ready, s", "First decision, ms", "Slowest of the first 1.8 s, ms")
        with amplifier(usual, CHUNK) as source:
            start_up("LSL, by name", usual, source)
        start_up("`sim:`, with nothing to find", usual, f"sim:channels={CHANNELS},rate={RATE},seed={os.getpid()}")
        print()
        common.header("`bci run` on one core", "CPU", "Peak MB", "Latency p50 / p99, ms", "Holds real time")
        for case, chunk in ((usual, CHUNK), (usual, 1), (large, 50)):
            load(case, chunk)


if __name__ == "__main__":
    main()
