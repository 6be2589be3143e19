"""A long run of `bci serve`: `auto` decodes and records changing real EEG, and a WebSocket client counts its decisions.

Linux only. It prints its figures as it goes, and Ctrl+C ends it early with those so far.
It fails if anything is lost, grows or decays, or if a paced run misses more deadlines than a sleeping thread.
"""

import argparse
import contextlib
import gc
import json
import os
import socket
import statistics
import tempfile
import time
from array import array
from collections.abc import Iterator
from pathlib import Path

import common
import numpy as np
import serve
import sleeper
from serve import BciClient, Json
from soak_amplifiers import LslAmplifier, RdaAmplifier
from soak_signal import CALIBRATION, CUES, RECORDED_HZ, REST, Playlist, path_of
from soak_witnesses import HOPS_PER_SECOND, Client, RunFiles, Sleeper, resident_megabytes, snapshot

BUDGET_MS = 10
MOST_GROWTH_MEGABYTES, MOST_ACCURACY_LOSS = 5, 0.05
PATIENCE_SECONDS = 60
PACED_HZ, PACED_BLOCK_SAMPLES = 1000, 10

# The runtime's compiler and collector need the first quarter of such a run to take the memory that they then keep.
LEAST_MINUTES_FOR_MEMORY = 40

# A live source is never made to wait, so flat out the sender keeps within the decoder's 4 s and the recorder's 60 s.
FLAT_OUT_BLOCK_SECONDS, MOST_UNDECODED_SECONDS, MOST_UNSTORED_SECONDS = 1, 3.9, 58


class Soak:
    """Sends the playlist to a running service, and judges what comes of it."""

    def __init__(self, playlist: Playlist, pid: int, client: Client, files: RunFiles, is_paced: bool) -> None:
        self.playlist, self.pid, self.client, self.files = playlist, pid, client, files
        self.sleeper = Sleeper() if is_paced else None
        self.sent = 0
        self.megabytes: list[float] = []
        self._start = time.monotonic()
        self._stored = 0

        # Each paced block's last sample, and the Unix time of its push.
        self._pushed_ends, self._pushed_times = array("q"), array("d")

    def play(self, amplifier: LslAmplifier | RdaAmplifier) -> None:
        rate = self.playlist.rate
        block_samples = PACED_BLOCK_SAMPLES if self.sleeper else int(FLAT_OUT_BLOCK_SECONDS * rate)
        row_samples = (60 if self.sleeper else 3600) * rate
        timing = ["Over 10 ms: ours / from the push / the sleeper", "Slowest, ms"] if self.sleeper else []
        common.header("Signal, min", "Took, s", "Decisions", "Lost", "MB", *timing)
        for block in self.playlist.blocks(block_samples):
            end = self.sent + len(block.samples)
            if self.sleeper:
                time.sleep(max(0, self._start + end / rate - time.monotonic()))
                self._pushed_ends.append(end)
                self._pushed_times.append(time.time())
            else:
                self._await_room(end)
            amplifier.send(block)

            before, self.sent = self.sent, end
            if end - self.client.sample > PATIENCE_SECONDS * rate:
                raise TimeoutError("The decisions have stopped.")
            if end // (60 * rate) > before // (60 * rate):
                self.megabytes.append(resident_megabytes(self.pid))
            if end // row_samples > before // row_samples:
                self._show_progress()

    def judge(self, bci: BciClient) -> Iterator[str]:
        """Prints the result, first what needs no answer from the service, and yields the faults."""
        hop_samples = self.playlist.rate / HOPS_PER_SECOND
        last_hop = int((self.sent // hop_samples - 0.5) * hop_samples)
        if not self.client.await_sample(last_hop, seconds=5):
            yield "The last decisions did not come."
        print()
        common.header(f"{self.sent / self.playlist.rate / 60:.0f} min at {self.playlist.rate} Hz", "Measured")
        yield from self._judge_deadlines()
        yield from self._judge_memory()
        yield from self._judge_decoding()
        yield from self._judge_losses(bci.stop())

    def _await_room(self, end: int) -> None:
        rate = self.playlist.rate
        if not self.client.await_sample(end - int(MOST_UNDECODED_SECONDS * rate), PATIENCE_SECONDS):
            raise TimeoutError("The decisions have stopped.")

        deadline = time.monotonic() + PATIENCE_SECONDS
        while end - self._stored > MOST_UNSTORED_SECONDS * rate:
            self._stored = self.files.stored_samples()
            if time.monotonic() > deadline:
                raise TimeoutError("The recording or its log has stopped.")
            time.sleep(0.001)

    def _delays_ms(self, sleeping: Sleeper) -> list[np.ndarray]:
        """By the service's own clock, from the push of each hop's last block, and the sleeper's."""
        samples = snapshot(self.client.samples)
        pushed = np.array(self._pushed_times)[np.searchsorted(np.array(self._pushed_ends), samples)]
        from_push = 1000 * (snapshot(self.client.times)[: len(samples)] - pushed)

        # The signal that was pushed while the service was starting had to wait for it.
        first = 2 * HOPS_PER_SECOND
        return [snapshot(self.client.latencies_ms), from_push[first:], np.array(sleeping.late_ms)]

    def _show_progress(self) -> None:
        cells: list[object] = [self.sent // self.playlist.rate // 60, f"{time.monotonic() - self._start:.0f}"]
        cells += [f"{self.client.count:,}", self.client.lost, f"{self.megabytes[-1]:.1f}"]
        if self.sleeper:
            delays_ms = self._delays_ms(self.sleeper)
            cells.append(" / ".join(str(np.sum(ms > BUDGET_MS)) for ms in delays_ms))
            cells.append(" / ".join(f"{ms.max(initial=0):.1f}" for ms in delays_ms))
        common.row(*cells)

    def _judge_deadlines(self) -> Iterator[str]:
        if not self.sleeper:
            return

        ours, from_push, sleeping = self._delays_ms(self.sleeper)
        for title, ms in (("Latency", ours), ("From the push to the decision", from_push)):
            common.row(title, f"{serve.percentiles(ms.tolist())}; {np.sum(ms > BUDGET_MS)} over {BUDGET_MS} ms")
        excused = np.sum(sleeping > BUDGET_MS)
        common.row(
            "The sleeper woke late by", f"at most {sleeping.max(initial=1):.2f} ms; {excused} over {BUDGET_MS} ms"
        )
        if np.sum(ours > BUDGET_MS) > excused:
            yield "The service missed more deadlines than the sleeper."

    def _judge_memory(self) -> Iterator[str]:
        if len(self.megabytes) < LEAST_MINUTES_FOR_MEMORY:
            common.row("Memory", f"not judged in under {LEAST_MINUTES_FOR_MEMORY} minutes")
            return

        quarters = [statistics.median(quarter) for quarter in np.array_split(self.megabytes, 4)]
        sizes = " / ".join(f"{size:.1f}" for size in quarters)
        common.row("Resident memory, median of each quarter", f"{sizes} MB; at most {max(self.megabytes):.1f}")
        if quarters[-1] > quarters[1] + MOST_GROWTH_MEGABYTES:
            yield "Memory grew."

    def _judge_decoding(self) -> Iterator[str]:
        client = self.client
        common.row(
            "Decisions", f"{client.count:,}: {client.artifacts / client.count:.1%} artifact, {client.stale} stale"
        )
        common.row("Commands", f"{client.commands:,}")
        if client.not_finite:
            yield f"{client.not_finite} decisions had a value that is not finite."
        if not self.playlist.scored_starts or self.sent < self.playlist.sample_count:
            common.row("Accuracy", "not judged, since the person did not return")
            return

        early, late = (client.score(self.playlist, start) for start in self.playlist.scored_starts)
        common.row("Windows right in the same run, early / late", f"{early[0]:.1%} / {late[0]:.1%}")
        common.row("Probability of the cued class, early / late", f"{early[1]:.3f} / {late[1]:.3f}")
        if not np.all(np.subtract(early, late) <= MOST_ACCURACY_LOSS):
            yield "Accuracy fell."

    def _judge_losses(self, result: Json) -> Iterator[str]:
        figures = result["figures"]
        garbage = figures["garbageCollections"]
        common.row("Garbage collections", f"{garbage['count']}, which paused for {garbage['pauseMs']:.1f} ms in all")
        common.row("Allocated by the decoder", f"{figures['allocatedBytesPerHop']:g} bytes a hop")
        if result["error"]:
            yield f"The run failed: {result['error']}"

        # The signal ends before the run does, and the stale decision that says so may reach the client later.
        time.sleep(0.5)
        sent_markers = sum(len(run.markers) for run in self.playlist.runs)
        is_whole = self.sent == self.playlist.sample_count
        losses = {
            "Samples that the decoder skipped": figures["droppedSamples"],
            "Gaps": figures["gaps"],
            "Decisions missing at the client": max(self.client.lost, figures["decisions"] - self.client.count),
            "Decisions missing from the log": figures["decisions"] - self.files.logged_decisions(),
            "Cues missing from the recording": sent_markers - self.files.count_cues() if is_whole else 0,
            "Samples missing from the recording, or changed": self.playlist.count_lost(self.files.recording, self.sent),
        }
        for title, count in losses.items():
            common.row(title, count)
            if count:
                yield f"{title}: {count}."


def calibrate(folder: Path) -> Path:
    model = folder / "model.onnx"
    classes = ",".join(f"{name}={cue}" for name, cue in CUES.items())
    common.bci("calibrate", *map(path_of, CALIBRATION), "--classes", classes, "--rest", REST, "-o", model)
    return model


def subscribe(bci: BciClient, rate: int) -> Client:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return Client(bci.subscribe("decisions"), rate)
        except OSError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.1)


def soak(
    folder: Path, playlist: Playlist, is_paced: bool, program: list[str], stack: contextlib.ExitStack
) -> list[str]:
    amplifier = LslAmplifier(playlist) if is_paced else RdaAmplifier(playlist)
    udp = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
    udp.bind(("127.0.0.1", 0))
    settings = folder / "runtime.json"
    settings.write_text(json.dumps({"version": 1} if is_paced else {"version": 1, "staleAfterMs": 5000}))
    port = serve.free_port()
    command = [*program, "serve", *amplifier.options, "--model", calibrate(folder), "--armed", "--headless"]
    command += ["--port", port, "--data", folder / "data", "--config", settings]
    command += ["--udp", udp.getsockname()[1], "--lsl", f"soak-{os.getpid()}-out"]
    environment = {**os.environ, "BCI_TOKEN": serve.TOKEN, "BCI_STATE": str(folder)}
    service = stack.enter_context(serve.running(list(map(str, command)), environment))

    # The sender stands for an amplifier, which is punctual. The service has started, so it inherits nothing.
    if is_paced:
        sleeper.raise_priority()
    gc.disable()
    bci = BciClient(serve.TOKEN, f"http://127.0.0.1:{port}")
    client = subscribe(bci, playlist.rate)
    amplifier.connect()
    run = Soak(playlist, service.pid, client, RunFiles(folder / "data", len(playlist.channels)), is_paced)
    if run.sleeper:
        stack.callback(run.sleeper.close)

    faults = []
    try:
        run.play(amplifier)
    except (KeyboardInterrupt, Exception) as failure:
        faults.append(f"The run ended early: {failure!r}")
    try:
        for fault in run.judge(bci):
            faults.append(fault)
    except Exception as failure:
        faults.append(f"The result is incomplete: {failure!r}")
    if faults:
        with contextlib.suppress(OSError):
            print("\nThe end of the service's log:", *run.files.last_messages(), sep="\n", flush=True)
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "mode",
        nargs="?",
        choices=("paced", "day"),
        default="paced",
        help="paced: an hour over LSL at 1 kHz; day: 24 hours over RDA at 160 Hz, flat out, on 4 GB of temporary disk",
    )
    parser.add_argument("--minutes", type=float, help="another length of signal")
    parser.add_argument("--bci", help="an installed bci to serve with")
    options = parser.parse_args()
    is_paced = options.mode == "paced"
    minutes = options.minutes or (60 if is_paced else 24 * 60)
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="bci-soak-")))
        print(f"Preparing {minutes:g} minutes of signal in {folder}.\n", flush=True)
        playlist = Playlist(folder, PACED_HZ if is_paced else RECORDED_HZ, 60 * minutes)
        faults = soak(folder, playlist, is_paced, [options.bci] if options.bci else serve.BUILT, stack)
    if faults:
        raise SystemExit("\n".join(faults))


if __name__ == "__main__":
    main()
