"""The soak's signal: the PhysioNet people's runs one after another, with one person's runs first and last."""

import itertools
import random
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import common
import numpy as np
from numpy.typing import NDArray

RECORDED_HZ = 160
CUES = {"left": "T1", "right": "T2"}
REST = "T0"

# The model is calibrated on two runs of this person. The third is scored.
PERSON = "S007"
CALIBRATION, SCORED = (f"{PERSON}R04", f"{PERSON}R08"), f"{PERSON}R12"

# The decoder follows the signal's covariance with a memory of 200 s, so it needs minutes to forget the person before.
SETTLING = CALIBRATION * 2

Samples = NDArray[np.float32]  # [sample, channel], µV
Marker = tuple[int, str]


class Run(NamedTuple):
    samples: Samples
    markers: list[Marker]


def path_of(name: str) -> Path:
    return common.DATA / "physionet" / f"{name}.edf"


class Playlist:
    """The other people come in a new order in each lap. A short list is cut off before the person returns."""

    def __init__(self, folder: Path, rate: int, seconds: float) -> None:
        self.rate, self.sample_count = rate, int(seconds * rate)
        self.channels: list[str] = []
        self.runs: list[Run] = []
        self._folder = folder
        self._loaded: dict[str, Run] = {}

        scored = self._load(SCORED)
        opening = [self._load(CALIBRATION[-1]), scored]
        closing = [*map(self._load, SETTLING), scored]
        returns = self.sample_count >= _length(opening + closing)
        if not returns:
            closing = []
        self._add(iter(opening), min(_length(opening), self.sample_count))
        self._add(self._others(), self.sample_count - _length(opening + closing))
        self.runs += closing

        # Where the scored run starts, early and late.
        self.scored_starts = [_length(opening[:-1]), _length(self.runs[:-1])] if returns else []
        self.scored_markers = scored.markers

    def blocks(self, block_samples: int) -> Iterator[Run]:
        """Each block's markers count from its start."""
        for samples, markers in self.runs:
            for start in range(0, len(samples), block_samples):
                end = start + block_samples
                yield Run(samples[start:end], [(at - start, label) for at, label in markers if start <= at < end])

    def count_lost(self, recording: Path, sent_count: int) -> int:
        """How many of the first `sent_count` samples a file of multiplexed floats lacks or holds with another value."""
        lost = 0
        with recording.open("rb") as file:
            for run in self.runs:
                sent = run.samples[:sent_count]
                sent_count -= len(sent)
                stored = np.frombuffer(file.read(sent.nbytes), np.float32)
                count = len(stored) // sent.shape[1]
                is_same = stored[: sent[:count].size].reshape(count, sent.shape[1]) == sent[:count]
                lost += len(sent) - int(is_same.all(axis=1).sum())
        return lost

    def _add(self, runs: Iterator[Run], count: int) -> None:
        while count > 0:
            samples, markers = next(runs)
            self.runs.append(Run(samples[:count], [marker for marker in markers if marker[0] < count]))
            count -= len(samples)

    def _others(self) -> Iterator[Run]:
        people = sorted({path.stem[:4] for path in path_of(SCORED).parent.glob("S*R12.edf")} - {PERSON})
        order = random.Random(1)
        while True:
            order.shuffle(people)
            for person, run in itertools.product(people, ("R04", "R08", "R12")):
                yield self._load(person + run)

    def _load(self, name: str) -> Run:
        if name not in self._loaded:
            self._loaded[name] = self._convert(name)
        return self._loaded[name]

    def _convert(self, name: str) -> Run:
        header = self._folder / f"{name}.vhdr"
        common.bci("convert", path_of(name), header)
        self.channels = [fields[0] for fields in _entries(header, "Ch")]
        samples = np.fromfile(header.with_suffix(".eeg"), np.float32).reshape(-1, len(self.channels))
        ratio = self.rate / RECORDED_HZ
        if ratio != 1:
            spectrum = np.fft.rfft(samples, axis=0)
            samples = ratio * np.fft.irfft(spectrum, round(ratio * len(samples)), axis=0)

        markers = [
            (round(ratio * (int(position) - 1)), label)
            for kind, label, position, *_ in _entries(header.with_suffix(".vmrk"), "Mk")
            if kind == "Comment"
        ]
        return Run(np.ascontiguousarray(samples, np.float32), markers)


def _length(runs: list[Run]) -> int:
    return sum(len(run.samples) for run in runs)


def _entries(path: Path, key: str) -> list[list[str]]:
    """The fields of a BrainVision file's lines such as Ch1=C3,,1,µV."""
    lines = path.read_text().splitlines()
    return [line.split("=", 1)[1].split(",") for line in lines if line.startswith(key)]
