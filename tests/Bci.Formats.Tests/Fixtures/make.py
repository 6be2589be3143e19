"""Writes the files beside it with MNE, SciPy and hdf5storage, so that the readers meet other programs' bytes.

Channel c holds 10 sin(n / (c + 1)) microvolts at sample n, counted through all trials.
"""

from pathlib import Path

import hdf5storage
import mne
import numpy as np
from scipy.io import savemat

HERE = Path(__file__).parent
NAMES = ["C3", "a name of over fifteen letters", "C4"]
SIGNAL = 10 * np.sin(np.arange(120) / np.arange(1, 4)[:, None])

info = mne.create_info([*NAMES, "STI 014"], 100, ["eeg", "eog", "eeg", "stim"])
info["bads"] = ["C4"]
codes = np.zeros((1, 120))
codes[0, 90:93] = 7
raw = mne.io.RawArray(np.vstack([1e-6 * SIGNAL, codes]), info, first_samp=5000)
raw.set_annotations(mne.Annotations([0.1, 0.4, 0.7], [0.2, 0, 0], ["left", "EDGE boundary", "a:b"]))
raw.save(HERE / "a_raw.fif", buffer_size_sec=0.5, overwrite=True)
raw.save(HERE / "z_raw.fif.gz", fmt="double", overwrite=True)

trials = SIGNAL.reshape(3, 4, 30).transpose(1, 0, 2)
events = np.array([[100 * i, 0, 1 + i % 2] for i in range(4)])
epochs = mne.EpochsArray(1e-6 * trials, mne.create_info(NAMES, 100, "eeg"), events, -0.05, {"left": 1, "right": 2})
epochs.save(HERE / "a-epo.fif", overwrite=True)

labels = np.array([1, 2, 1, 2])
savemat(HERE / "trials.mat", {"x": trials, "y": labels, "names": np.array(NAMES, dtype=object), "Fs": 100})
savemat(HERE / "signal.mat", {"s": {"eeg": SIGNAL.T, "cues": codes}, "other": np.eye(2)}, do_compression=True)
run = {"X": np.vstack([SIGNAL, SIGNAL]).T, "fs": 250, "classes": np.array(["left hand", "right hand"], dtype=object)}
runs = [run | {"trial": [], "y": []}, run | {"trial": [11, 51], "y": [2, 1]}]
savemat(HERE / "bnci.mat", {"data": np.array(runs, dtype=object)})

places = np.array([[(name, "") for name in NAMES]], dtype=[("labels", object), ("type", object)])
marks = np.array([[("left", 11.0), (770.0, 61.0)]], dtype=[("type", object), ("latency", object)])
fields = {"nbchan": 3.0, "pnts": 120.0, "trials": 1.0, "srate": 100.0, "chanlocs": places, "event": marks}
for name, variables in (
    ("h5.set", {"EEG": fields | {"data": SIGNAL.astype(np.float32)}}),
    ("h5.mat", {"x": trials.transpose(2, 1, 0), "y": np.array([["1", "2", "1", "2"]], dtype=object), "fs": 100.0}),
):
    (HERE / name).unlink(missing_ok=True)
    hdf5storage.writes(
        variables, str(HERE / name), matlab_compatible=True, store_python_metadata=False, compress_size_threshold=999
    )
