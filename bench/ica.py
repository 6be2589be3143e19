"""ICA beside python-picard, scikit-learn and MNE, on 64-channel EEG: python bench/ica.py [METHOD...]

Both sides get the same samples, one thread, the principal components as their start, and the same stopping rule.
Times are processor seconds with whitening, summed over the recordings.
"""

import sys
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path

import common
import mne
import numpy as np
from numpy.typing import NDArray
from picard import picard
from sklearn.decomposition import FastICA

type Matrix = NDArray[np.float64]

RECORDINGS = ("S001R04", "S002R04", "S003R04")
MOST_ITERATIONS = 1000
GAUSSIAN_LOG_COSH = 0.3745672

# Real EEG has many local optima, so the losses of two runs of one program differ by about this much.
LOSS_TOLERANCE = 0.05


def log_cosh(sources: Matrix) -> Matrix:
    means: Matrix = (np.logaddexp(sources, -sources) - np.log(2)).mean(axis=1)
    return means


def likelihood_loss(terms: Callable[[Matrix], Matrix]) -> Callable[[Matrix, Matrix], float]:
    return lambda unmixing, signal: float(terms(unmixing @ signal).sum() - np.linalg.slogdet(unmixing)[1])


def extended_terms(sources: Matrix) -> Matrix:
    """Each source takes the likelier of the densities exp(−y²/2) / cosh y and exp(−y²/2) · cosh y, both normalised."""
    grid = np.linspace(-12, 12, 2401)
    choices = [
        sign * log_cosh(sources) + np.log(np.trapezoid(np.exp(-(grid**2) / 2) / np.cosh(grid) ** sign, grid))
        for sign in (1, -1)
    ]
    terms: Matrix = (sources**2).mean(axis=1) / 2 + np.minimum(*choices)
    return terms


def contrast_loss(unmixing: Matrix, signal: Matrix) -> float:
    return -float(np.abs(log_cosh(unmixing @ signal) - GAUSSIAN_LOG_COSH).sum())


def run_picard(white: Matrix, tolerance: float, ortho: bool) -> tuple[Matrix, int]:
    start = np.eye(len(white))
    _, unmixing, _, iterations = picard(
        white, ortho=ortho, whiten=False, w_init=start, tol=tolerance, max_iter=MOST_ITERATIONS, return_n_iter=True
    )
    return unmixing, iterations


def run_fastica(white: Matrix, tolerance: float) -> tuple[Matrix, int]:
    fitted = FastICA(whiten=False, w_init=np.eye(len(white)), tol=tolerance, max_iter=MOST_ITERATIONS).fit(white.T)
    return fitted.components_, fitted.n_iter_


def run_infomax(white: Matrix, tolerance: float, extended: bool) -> tuple[Matrix, None]:
    """MNE reports its limit, not its count, of passes."""
    samples = np.ascontiguousarray(white.T)
    settings = {"w_change": tolerance, "max_iter": MOST_ITERATIONS, "n_small_angle": None, "use_bias": False}
    return mne.preprocessing.infomax(samples, extended=extended, rng=0, **settings), None


@dataclass(frozen=True)
class Method:
    package: str
    tolerance: float
    peer: Callable[[Matrix, float], tuple[Matrix, int | None]]
    loss: Callable[[Matrix, Matrix], float]


METHODS = {
    "picard": Method("python-picard", 1e-5, lambda z, tol: run_picard(z, tol, ortho=False), likelihood_loss(log_cosh)),
    "picard-o": Method("python-picard", 1e-5, lambda z, tol: run_picard(z, tol, ortho=True), contrast_loss),
    "fastica": Method("scikit-learn", 1e-6, run_fastica, contrast_loss),
    "infomax": Method(
        "mne", 1e-6, lambda z, tol: run_infomax(z, tol, extended=False), likelihood_loss(lambda y: 2 * log_cosh(y / 2))
    ),
    "extended-infomax": Method(
        "mne", 1e-6, lambda z, tol: run_infomax(z, tol, extended=True), likelihood_loss(extended_terms)
    ),
}


def load(name: str) -> Matrix:
    """[channel, sample] in µV, without drift, and exact in 32 bits."""
    raw = mne.io.read_raw_edf(common.DATA / "physionet" / f"{name}.edf", preload=True).filter(
        1, None, method="iir", phase="forward"
    )
    signal: Matrix = raw.get_data(units="uV").astype(np.float32).astype(np.float64)
    return signal


def run_peer(method: Method, centred: Matrix) -> tuple[Matrix, int | None]:
    values, vectors = np.linalg.eigh(centred @ centred.T / centred.shape[1])
    whitening = (vectors / np.sqrt(values)).T[::-1]
    unmixing, iterations = method.peer(whitening @ centred, method.tolerance)
    return unmixing @ whitening, iterations


def compare(name: str, signals: list[Matrix], scratch: Path) -> None:
    method, measures = METHODS[name], []
    for signal in signals:
        signal.T.astype(np.float32).tofile(scratch)
        mine = common.ours("ica", scratch, len(signal), name, method.tolerance, MOST_ITERATIONS)
        centred = signal - signal.mean(axis=1, keepdims=True)
        seconds, (unmixing, iterations) = common.cpu_seconds(partial(run_peer, method, centred))
        excess = method.loss(np.array(mine["unmixing"]), centred) - method.loss(unmixing, centred)
        common.require(excess < LOSS_TOLERANCE, f"our {name} ends {excess:.3f} above the peer's loss")
        measures.append((mine["seconds"], seconds, mine["iterations"], iterations or 0, excess))
    our_seconds, peer_seconds, our_iterations, peer_iterations, _ = np.sum(measures, axis=0)
    common.row(
        name,
        f"{method.package} {version(method.package)}",
        f"{our_seconds:.2f}",
        f"{peer_seconds:.1f}",
        f"{peer_seconds / our_seconds:.1f}",
        f"{our_iterations:.0f} / {int(peer_iterations) or '-'}",
        ", ".join(f"{measure[-1]:+.4f}" for measure in measures),
    )


def main() -> None:
    mne.set_log_level("ERROR")
    warnings.simplefilter("ignore")
    signals = [load(name) for name in RECORDINGS]
    common.header(
        "Method", "Peer", "Ours, s", "Peer, s", "Times as fast", "Iterations, ours / peer", "Our loss minus the peer's"
    )
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or METHODS:
            compare(name, signals, Path(folder) / "signal.f32")


if __name__ == "__main__":
    main()
