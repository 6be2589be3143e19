"""Rewrites scikit-learn.json: what scikit-learn makes of the examples that Clouds.cs generates."""

import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import sklearn
from numpy.typing import NDArray
from sklearn.calibration import CalibratedClassifierCV
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import PredefinedSplit
from sklearn.multiclass import OneVsRestClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

FEATURES, TRAINING_ROWS, TEST_ROWS, STORED_ROWS = 6, 240, 1200, 6


def clouds(rows: int, classes: int, state: int) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    labels, features = np.arange(rows) % classes, np.zeros((rows, FEATURES))
    for row, column in np.ndindex(rows, FEATURES):
        for _ in range(12):
            state = (state * 1664525 + 1013904223) % 2**32
            features[row, column] += state / 2**32 - 0.5
        if column == labels[row]:
            features[row, column] = 1.3 * features[row, column] + 1.5
    return features.astype(np.float32).astype(np.float64), labels


def svm(classes: int, **settings: Any) -> CalibratedClassifierCV:
    machine = SVC(tol=1e-6, **settings)
    quarters = PredefinedSplit(np.arange(TRAINING_ROWS) * 4 // TRAINING_ROWS)
    return CalibratedClassifierCV(
        machine if classes == 2 else OneVsRestClassifier(machine), method="sigmoid", cv=quarters, ensemble=False
    )


def peers(classes: int) -> dict[str, Any]:
    exact = {"tol": 1e-10, "max_iter": 100_000}
    return {
        "lda": LinearDiscriminantAnalysis(solver="lsqr"),
        "lr-none": LogisticRegression(C=np.inf, **exact),
        "lr-l2": LogisticRegression(C=0.05, **exact),
        "lr-l1": LogisticRegression(C=0.05, l1_ratio=1, solver="saga", random_state=0, **exact),
        "nb": GaussianNB(),
        "svm-linear": svm(classes, kernel="linear", C=0.5),
        "svm-rbf": svm(classes, kernel="rbf", C=4, gamma=0.1),
        "svm-poly": svm(classes, kernel="poly", C=0.1, gamma=0.2, degree=3),
        "svm-sigmoid": svm(classes, kernel="sigmoid", C=4, gamma=0.01),
        "mlp": MLPClassifier(
            (10,),
            batch_size=32,
            early_stopping=True,
            validation_fraction=0.25,
            n_iter_no_change=50,
            max_iter=500,
            random_state=0,
        ),
        "rf": RandomForestClassifier(40, max_depth=3, random_state=0),
        "et": ExtraTreesClassifier(40, max_depth=5, random_state=0),
    }


def main() -> None:
    warnings.simplefilter("ignore")
    lines = [f'"scikit-learn": "{sklearn.__version__}"']
    for classes in (2, 3):
        features, labels = clouds(TEST_ROWS, classes, state=2)
        for name, classifier in peers(classes).items():
            peer = make_pipeline(StandardScaler(), classifier).fit(*clouds(TRAINING_ROWS, classes, state=1))
            result = {
                "accuracy": round(peer.score(features, labels), 4),
                "probabilities": peer.predict_proba(features[:STORED_ROWS]).round(5).ravel().tolist(),
            }
            lines.append(f'"{name} {classes}": {json.dumps(result)}')
    Path(__file__).with_name("scikit-learn.json").write_text("{\n  " + ",\n  ".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
