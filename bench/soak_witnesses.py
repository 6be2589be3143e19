"""What watches the service during the soak: a WebSocket client, its files and memory, and a sleeping thread."""

import contextlib
import math
import os
import subprocess
import sys
import threading
from array import array
from functools import cached_property
from pathlib import Path

import numpy as np
from serve import Json, Subscription
from soak_signal import CUES, REST, Playlist
from websockets.exceptions import ConnectionClosed

HOPS_PER_SECOND = 16
SCORED_SECONDS = (1.0, 3.5)  # After the cue.


def snapshot(values: array[int] | array[float]) -> np.ndarray:
    """A slice copies at once. NumPy lets other threads run while it copies, and their appends would then fail."""
    return np.array(values[:])


class Client:
    """Keeps what it needs of every decision, on a thread of its own."""

    def __init__(self, decisions: Subscription, rate: int) -> None:
        self.count = self.lost = self.not_finite = self.stale = self.artifacts = self.commands = 0
        self.sample = 0
        self.samples, self.times, self.latencies_ms, self.p_left = array("q"), array("d"), array("f"), array("f")
        self._rate = rate
        self._has_news = threading.Condition()
        self._awaited = math.inf
        threading.Thread(target=self._read, args=(decisions,), daemon=True).start()

    def await_sample(self, sample: int, seconds: float) -> bool:
        with self._has_news:
            self._awaited = sample
            return self._has_news.wait_for(lambda: self.sample >= sample, seconds)

    def score(self, playlist: Playlist, start: int) -> tuple[float, float]:
        """The share of windows that are right, and the cued class's mean probability, in the scored run at `start`."""
        samples, p_left = snapshot(self.samples), snapshot(self.p_left)
        cued = []
        for at, label in playlist.scored_markers:
            first, last = (start + at + seconds * playlist.rate for seconds in SCORED_SECONDS)
            during = p_left[np.searchsorted(samples, first) : np.searchsorted(samples, last)]
            if label in CUES.values():
                cued.append(during if label == CUES["left"] else 1 - during)
        probabilities = np.concatenate(cued)
        return float(np.mean(probabilities > 0.5)), float(np.mean(probabilities))

    def _read(self, decisions: Subscription) -> None:
        with contextlib.suppress(ConnectionClosed):
            for frame in decisions:
                self._take(frame)

    def _take(self, frame: Json) -> None:
        self.count += 1
        decision = frame["data"]
        if decision["state"] == "stale":
            self.stale += 1
            return

        values = [*decision["probabilities"].values(), *decision["feedback"].values()]
        self.not_finite += not math.isfinite(sum(values))
        self.artifacts += decision["state"] == "artifact"
        self.commands += decision["command"] is not None
        self.lost += abs(round((decision["sample"] - self.sample) * HOPS_PER_SECOND / self._rate) - 1)
        self.times.append(frame["time"])
        self.latencies_ms.append(decision["latencyMs"])
        self.p_left.append(decision["probabilities"]["left"])
        self.samples.append(decision["sample"])
        with self._has_news:
            self.sample = decision["sample"]
            if self.sample >= self._awaited:
                self._has_news.notify()


class RunFiles:
    """The recording and the decision log of the service's one run."""

    def __init__(self, data: Path, channels: int) -> None:
        self._data = data
        self._sample_bytes = 4 * channels

    @cached_property
    def recording(self) -> Path:
        return self._only("*.eeg")

    @cached_property
    def log(self) -> Path:
        return self._only("*decisions.csv")

    def stored_samples(self) -> int:
        """How far both have got."""
        with self.log.open("rb") as log:
            log.seek(max(0, os.fstat(log.fileno()).st_size - 256))
            whole_lines = log.read().split(b"\n")[1:-1]
        logged = int(whole_lines[-1].split(b",")[0]) if whole_lines else 0
        return min(logged, self.recording.stat().st_size // self._sample_bytes)

    def logged_decisions(self) -> int:
        with self.log.open("rb") as log:
            return sum(1 for _ in log) - 1

    def count_cues(self) -> int:
        """Those in the BIDS events."""
        rows = self._only("*_events.tsv").read_text().splitlines()
        return sum(row.split("\t")[2] in (*CUES.values(), REST) for row in rows)

    def last_messages(self) -> list[str]:
        return self._only("service.log").read_text().splitlines()[-10:]

    def _only(self, pattern: str) -> Path:
        paths = list(self._data.rglob(pattern))
        if len(paths) != 1:
            raise FileNotFoundError(f"The service has left {len(paths)} files called {pattern}, and not one.")
        return paths[0]


class Sleeper:
    """Runs sleeper.py, and keeps how late it was."""

    def __init__(self) -> None:
        self.late_ms: list[float] = []
        script = Path(__file__).with_name("sleeper.py")
        self._process = subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, start_new_session=True)
        threading.Thread(target=self._read, daemon=True).start()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()

    def _read(self) -> None:
        for line in self._process.stdout or ():
            self.late_ms.append(float(line))


def resident_megabytes(pid: int) -> float:
    """Without the pages of program files, which the system takes back as it likes. That would hide a growth."""
    status = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    if "RssAnon" not in status:
        raise ProcessLookupError("The service has ended.")
    return sum(int(status[key].split()[0]) for key in ("RssAnon", "RssShmem")) * 1024 / 1e6
