"""Calibration as a Python user writes it: read, filter causally, cut, cross-validate in 6 folds, fit, save.

Prints the accuracy.
"""

import pickle
import sys

import mne
import numpy as np
from sklearn.model_selection import KFold, cross_val_score
from sklearn.pipeline import Pipeline, make_pipeline


def pipeline(name: str) -> Pipeline:
    """Imports only what the pipeline needs, since the whole process is timed."""
    if name == "csp+lda":
        from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

        return make_pipeline(mne.decoding.CSP(n_components=6, reg=0.01), LinearDiscriminantAnalysis())

    from pyriemann.estimation import Covariances
    from pyriemann.tangentspace import TangentSpace
    from sklearn.linear_model import LogisticRegression

    return make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression())


def main(name: str, output: str, *paths: str) -> None:
    mne.set_log_level("ERROR")
    runs = []
    for path in paths:
        raw = mne.io.read_raw_edf(path, preload=True).filter(7, 30, method="iir", phase="forward")
        events, _ = mne.events_from_annotations(raw, {"T1": 0, "T2": 1})
        runs.append(mne.Epochs(raw, events, tmin=0.5, tmax=3.5, baseline=None, preload=True))
    trials, labels = (
        np.concatenate([run.get_data(units="uV") for run in runs]),
        np.concatenate([run.events[:, 2] for run in runs]),
    )
    print(cross_val_score(pipeline(name), trials, labels, cv=KFold(6)).mean())
    with open(output, "wb") as file:
        pickle.dump(pipeline(name).fit(trials, labels), file)


if __name__ == "__main__":
    main(*sys.argv[1:])
