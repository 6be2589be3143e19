"""A usual live chain of SciPy, pyRiemann and scikit-learn, for delay.py.

A causal band-pass from 8 to 30 Hz, the covariance of the newest second, the tangent space and logistic regression.
It decides 16 times a second and does not smooth. Of a dense cap it reads the motor strip, as `auto` does.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import common
import mne
import numpy as np
from numpy.typing import NDArray
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy.signal import butter, sosfilt
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import Pipeline, make_pipeline

type Floats = NDArray[np.float64]

HOP_SECONDS = 1 / 16
MOTOR_STRIP = re.compile(r"(FC|C|CP)[1-6Z]\.*", re.IGNORECASE)
DENSE_CAP = 32

# When the windows end that lie within 0.5 to 3.5 s after a cue. Every fourth one is learned from.
SCORED = np.arange(1.5, 3.5 + HOP_SECONDS / 2, HOP_SECONDS)
LEARNED = SCORED[::4]


@dataclass
class DataSet:
    """Each split names a person's recordings, by their order, that calibrate and that test."""

    pattern: str
    name_length: int
    cues: tuple[str, str]
    splits: list[tuple[list[int], list[int]]]


DATA_SETS = {
    "graz": DataSet("graz-2b/*.edf", 3, ("left", "right"), [([0, 1, 2], [3, 4])]),
    "physionet": DataSet("physionet/*R?[482].edf", 4, ("T1", "T2"), [([1, 2], [0]), ([0, 2], [1]), ([0, 1], [2])]),
    "peterson": DataSet("peterson/*.edf", 6, ("OVTK_GDF_Right", "OVTK_GDF_Tongue"), [([0, 1], [2, 3])]),
}


def covariances(path: Path, cues: tuple[str, str], ends: Floats) -> tuple[Floats, Floats]:
    """[trial, window, channel, channel] for the windows that end at these times after each cue, and [trial] labels."""
    raw = mne.io.read_raw_edf(path, verbose="error")
    names = [name for name in raw.ch_names if "EOG" not in name.upper()]
    if len(names) > DENSE_CAP:
        names = [name for name in names if MOTOR_STRIP.fullmatch(name)]
    rate = round(raw.info["sfreq"])
    signal = sosfilt(butter(4, (8, 30), "bandpass", fs=rate, output="sos"), 1e6 * raw.get_data(names))
    trials = []
    labels = []
    for onset, label in zip(raw.annotations.onset, raw.annotations.description, strict=True):
        stops = np.round((onset + ends) * rate).astype(int)
        if label in cues and rate <= stops[0] and stops[-1] <= signal.shape[1]:
            windows = np.stack([signal[:, stop - rate : stop] for stop in stops])
            trials.append(Covariances("oas").transform(windows))
            labels.append(cues.index(label))
    return np.stack(trials), np.array(labels)


def rows(recordings: list[tuple[Floats, Floats]], stride: int = 1) -> tuple[Floats, Floats]:
    """One covariance and one label a window."""
    trials = np.concatenate([windows[:, ::stride] for windows, _ in recordings])
    labels = np.concatenate([labels for _, labels in recordings])
    return np.concatenate(list(trials)), np.repeat(labels, trials.shape[1])


def fit(windows: Floats, labels: Floats) -> Pipeline:
    return make_pipeline(TangentSpace(), LogisticRegression(max_iter=1000)).fit(windows, labels)


def window_accuracies(name: str) -> Iterator[float]:
    """For each split of each person, the share of the windows that are classified rightly."""
    data = DATA_SETS[name]
    paths = sorted(common.DATA.glob(data.pattern))
    for person in sorted({path.name[: data.name_length] for path in paths}):
        own = [covariances(path, data.cues, SCORED) for path in paths if path.name.startswith(person)]
        for train, test in data.splits:
            chain = fit(*rows([own[index] for index in train], stride=4))
            yield chain.score(*rows([own[index] for index in test]))


def felt_delay(train: Path, test: Path) -> float:
    """The seconds from the drop until the mean log-odds of the cued class have made half of their change."""
    cues = ("left", "right")
    chain = fit(*rows([covariances(train, cues, LEARNED)]))
    seconds = np.arange(-15, 65, dtype=np.float64) * HOP_SECONDS
    trials, labels = covariances(test, cues, seconds)
    log_odds = np.stack([chain.decision_function(windows) for windows in trials])
    response = np.mean(log_odds * (2 * labels - 1)[:, None], axis=0)
    before, final = response[seconds <= 0].mean(), response[seconds > 3].mean()
    shares = (response - before) / (final - before)
    reached = int(np.argmax(shares >= 0.5))
    return float(np.interp(0.5, shares[reached - 1 : reached + 1], seconds[reached - 1 : reached + 1]))
