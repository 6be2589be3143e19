"""A bci model's decoder in NumPy, SciPy, pyRiemann and onnxruntime: the peer of the latency benchmarks.

It reads the model's own description, so both sides run the same filters and matrices. It is written for speed:
filters and spatial maps that commute are merged, spectra are cached, and the artifact guards are left out.
"""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import common  # noqa: F401  (one thread, and no telemetry)
import numpy as np
import onnxruntime
from numpy.typing import NDArray
from pyriemann.geometry.base import invsqrtm, logm
from scipy import signal

Array = NDArray[Any]
Spec = dict[str, Any]
RATE, HOP, TAPS = 128, 8, 8
SETTLING_HOPS = 7


class Filter:
    def __init__(self, sections: Array) -> None:
        self.sections = sections
        self.state: Array | None = None

    def __call__(self, block: Array) -> Array:
        if self.state is None:
            self.state = signal.sosfilt_zi(self.sections)[:, :, None] * block[0]
        filtered, self.state = signal.sosfilt(self.sections, block, axis=0, zi=self.state)
        return filtered


class Resampler:
    """Takes the input samples of one whole hop."""

    def __init__(self, rate: float) -> None:
        self.ratio = rate / RATE
        self.low_pass = Filter(signal.butter(8, 45, fs=rate, output="sos"))
        self.tail: Array | None = None
        self.hop = 0
        self.matrices: dict[float, Array] = {}

    def needed(self) -> int:
        return math.ceil((self.hop + 1) * HOP * self.ratio) - math.ceil(self.hop * HOP * self.ratio)

    def __call__(self, block: Array) -> Array:
        filtered = self.low_pass(block)
        joined = np.concatenate([filtered[[0] * TAPS] if self.tail is None else self.tail, filtered])
        start = self.hop * HOP * self.ratio
        offset = round(math.ceil(start) - start, 9)
        if offset not in self.matrices:
            self.matrices[offset] = self.interpolation(offset, len(joined))
        self.tail, self.hop = joined[-TAPS:], self.hop + 1
        return self.matrices[offset] @ joined

    def interpolation(self, offset: float, length: int) -> Array:
        positions = np.arange(1, HOP + 1) * self.ratio - offset + TAPS / 2
        distance = np.arange(length) - positions[:, None]
        weights = np.sinc(distance) * np.sinc(distance / (TAPS / 2)) * (abs(distance) < TAPS / 2)
        return weights / weights.sum(axis=1, keepdims=True)


class Orica:
    def __init__(self, spec: Spec, size: int) -> None:
        self.whitening = np.array(spec["whitening"], np.float32).reshape(size, size)
        self.rotation = np.array(spec.get("rotation", np.eye(size)), np.float32).reshape(size, size)
        forgetting = 1 / (spec["memorySeconds"] * RATE)
        self.growth, self.memory = (1 - forgetting) ** -HOP, (1 - forgetting) / forgetting
        self.three_halves = 1.5 * np.eye(size, dtype=np.float32)

    def __call__(self, block: Array, learn: bool) -> Array:
        white = block @ self.whitening
        sources = white @ self.rotation
        if learn:
            denominator = HOP / (self.growth - 1) + float(np.vdot(white, white)) / HOP
            self.whitening -= (self.whitening @ white.T) @ (white / denominator)
            self.whitening *= self.growth
            score = np.tanh(sources)
            score *= 2 / (self.memory - 2 * np.vecdot(score, sources))[:, None]
            self.rotation += (self.rotation @ score.T) @ sources
            self.rotation = self.rotation @ (self.three_halves - 0.5 * (self.rotation.T @ self.rotation))
        return sources


class Recentre:
    """Like ours, it renews the inverse root every two seconds and not in every hop.

    It takes one covariance, or a stack of them with a stack of blocks.
    """

    def __init__(self, spec: Spec, size: int) -> None:
        self.covariance = np.reshape(spec["covariance"], (*np.shape(spec["covariance"])[:-1], size, size))
        self.hops, self.most = spec["priorSeconds"] * 16, spec["memorySeconds"] * 16
        self.ridge, self.count = spec["ridge"] * np.eye(size) / size, 0
        self.whitening = self.next = self.root()
        # Ours takes three hops for each Newton-Schulz step, and one to begin.
        self.period, lowest = 1, 0.9 * math.sqrt(spec["ridge"] / (1.01 * (size + spec["ridge"])))
        while lowest < 0.9999:
            gain = math.sqrt(3 / (1 + lowest + lowest**2))
            self.period, lowest = self.period + 3, lowest * gain * (3 - (gain * lowest) ** 2) / 2

    def root(self) -> Array:
        trace = np.linalg.trace(self.covariance)[..., None, None]
        return invsqrtm(self.covariance + self.ridge * trace).astype(np.float32)

    def __call__(self, block: Array, learn: bool) -> Array:
        if learn:
            self.hops = min(self.hops + 1, self.most)
            self.covariance += (block.mT @ block / HOP - self.covariance) / self.hops
        if self.count % self.period == 0:
            self.whitening, self.next = self.next, self.root()
        self.count += 1
        return block @ self.whitening


class Standardiser:
    def __init__(self, spec: Spec, size: int) -> None:
        rate = 1 / (spec["memorySeconds"] * RATE)
        lags = np.subtract.outer(np.arange(HOP), np.arange(HOP))
        self.average = np.tril(rate * (1 - rate) ** abs(lags)).astype(np.float32)
        self.decay = ((1 - rate) ** np.arange(1, HOP + 1))[:, None].astype(np.float32)
        self.mean, self.variance = np.zeros(size, np.float32), np.array(spec["variances"], np.float32)

    def __call__(self, block: Array, learn: bool) -> Array:
        means = self.average @ block + self.decay * self.mean
        deviations = block - means
        variances = self.average @ deviations**2 + self.decay * self.variance
        if learn:
            self.mean, self.variance = means[-1], variances[-1]
        return deviations / np.sqrt(variances)


class Ring:
    def __init__(self, rows: int, width: int) -> None:
        self.values, self.rows, self.at = np.zeros((2 * rows, width), np.float32), rows, 0

    def __call__(self, block: Array) -> Array:
        end = self.at + len(block)
        self.values[self.at : end] = self.values[self.rows + self.at : self.rows + end] = block
        self.at = end % self.rows
        return self.values[self.at : self.at + self.rows]


def band_power(spec: Spec, size: int, samples: int) -> Callable[[Array], Array]:
    length = spec["segmentSamples"]
    hertz = np.arange(length) * RATE / length
    weights = np.array([(hertz >= band["lowHz"]) & (hertz < band["highHz"]) for band in spec["bands"]]) * RATE / length
    bins = weights.any(axis=0)
    dft = np.fft.fft(np.diag(signal.get_window("hann", length)), axis=0)[bins] * math.sqrt(2 / (RATE * 0.375 * length))
    transform, weights = (
        np.vstack([dft.real, dft.imag]).astype(np.float32),
        np.tile(weights[:, bins], 2).astype(np.float32),
    )
    segment, history = Ring(length, size), Ring((samples - length) // HOP + 1, len(weights) * size)
    mean = np.full(history.rows, 1 / history.rows, np.float32)
    return lambda block: np.log(mean @ history((weights @ (transform @ segment(block)) ** 2).reshape(1, -1)))


def tangent(spec: Spec, size: int, samples: int) -> Callable[[Array], Array]:
    window, upper = Ring(samples, size), np.triu_indices(size)
    floor, weights = (
        spec["shrinkage"] * np.eye(size, dtype=np.float32),
        np.where(upper[0] == upper[1], 1, 2**0.5).astype(np.float32),
    )

    def features(block: Array) -> Array:
        rows = window(block)
        return logm((1 - spec["shrinkage"]) / samples * (rows.T @ rows) + floor)[upper] * weights

    return features


def raw_window(spec: Spec, size: int, samples: int) -> Callable[[Array], Array]:
    window = Ring(samples, size)
    return lambda block: (window(block).T if spec["channelsFirst"] else window(block)).ravel()


class FilterBank:
    """The branches of `auto`. Each band is filtered once, and each view takes all its logarithms in one call."""

    def __init__(self, branches: list[Spec], size: int, samples: int) -> None:
        whole = [branch for branch in branches if branch["stages"][0]["kind"] == "band-pass"]
        sparse = branches[len(whole) :]
        self.filters = [Filter(band_pass(branch["stages"][0])) for branch in whole]
        self.views = [BankView(whole, np.eye(size), samples)]
        if sparse:
            self.views.append(BankView(sparse, mix_of(sparse[0]["stages"][0]), samples))

    def __call__(self, block: Array, learn: bool) -> Array:
        bands = np.stack([band(block) for band in self.filters])
        return np.concatenate([view(bands, learn) for view in self.views])


class BankView:
    def __init__(self, branches: list[Spec], mix: Array, samples: int) -> None:
        size, spec = mix.shape[1], branches[0]["features"]
        self.mix, self.upper = mix.astype(np.float32), np.triu_indices(size)
        stages = [branch["stages"][-1] for branch in branches]
        self.recentre = Recentre({**stages[0], "covariance": [stage["covariance"] for stage in stages]}, size)
        self.window = Ring(samples, len(branches) * size)
        rise = spec.get("oldestWeight", 1) ** (1 - np.arange(samples) / samples)
        self.rise = ((1 - spec["shrinkage"]) * rise / rise.sum()).astype(np.float32)
        self.floor = spec["shrinkage"] * np.eye(size, dtype=np.float32)
        self.weights = np.where(self.upper[0] == self.upper[1], 1, 2**0.5).astype(np.float32)

    def __call__(self, bands: Array, learn: bool) -> Array:
        """From [band, sample, channel] to the features of every band."""
        white = self.recentre(bands.astype(np.float32) @ self.mix, learn)
        window = self.window(white.swapaxes(0, 1).reshape(HOP, -1))
        rows = window.reshape(len(window), len(bands), -1).swapaxes(0, 1)
        logarithms = logm((rows.mT * self.rise) @ rows + self.floor)
        return (logarithms[:, *self.upper] * self.weights).ravel()


def band_pass(spec: Spec) -> Array:
    return signal.butter(spec["order"], (spec["lowHz"], spec["highHz"]), "band", fs=RATE, output="sos")


def mix_of(spec: Spec) -> Array:
    return np.reshape(spec["weights"], (-1, spec["outputs"]))


STAGES: dict[str, Callable[[dict, int], Callable[[Array, bool], Array]]] = {
    "orica": Orica,
    "recentre": Recentre,
    "standardise": Standardiser,
}
FEATURES = {"band-power": band_power, "tangent": tangent, "window": raw_window}


class Decoder:
    """For `auto`, and for models of one branch."""

    def __init__(self, path: Path, rate: float, channels: list[str] | None = None) -> None:
        """Without the names of the input's channels, they must be the model's, in its order."""
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.add_free_dimension_override_by_name("batch", 1)
        self.session = onnxruntime.InferenceSession(path, options)
        model = json.loads(self.session.get_modelmeta().custom_metadata_map["bci.model"])
        sections = [
            signal.butter(2, 1, "high", fs=RATE, output="sos"),
            *(np.hstack(signal.iirnotch(mains, mains / 4, RATE)) for mains in (50, 60)),
        ]
        self.mix = np.eye(len(model["channels"]))
        self.stages: list[Callable[[Array, bool], Array]] = []
        for stage in model["chain"]["stages"]:
            if stage["kind"] == "band-pass":
                sections.append(band_pass(stage))
            elif stage["kind"] == "spatial":
                self.mix = self.mix @ mix_of(stage)
            elif stage["kind"] != "repair":
                self.stages.append(STAGES[stage["kind"]](stage, self.mix.shape[1]))
        self.resampler, self.filter = Resampler(rate), Filter(np.vstack(sections))
        branches, size = model["chain"]["branches"], self.mix.shape[1]
        samples = round(model["chain"]["windowSeconds"] * RATE)
        if len(branches) > 1:
            self.stages.append(FilterBank(branches, size, samples))
            self.extract: Callable[[Array], Array] = np.asarray
        else:
            self.extract = FEATURES[branches[0]["features"]["kind"]](branches[0]["features"], size, samples)
        self.picked: Array | slice = slice(None)
        if channels and channels != model["channels"]:
            self.picked = np.array([channels.index(name) for name in model["channels"]])
        self.features = np.zeros(0, np.float32)

    def needed(self) -> int:
        """The input samples of the next hop."""
        return self.resampler.needed()

    def __call__(self, block: Array) -> Array:
        """From [sample, channel] in microvolts to the probabilities of the classes."""
        hop = self.filter(self.resampler(block[:, self.picked]) @ self.mix).astype(np.float32)
        for stage in self.stages:
            hop = stage(hop, self.resampler.hop > SETTLING_HOPS)
        self.features = self.extract(hop)
        return self.session.run(None, {"features": self.features[None]})[0][0]
