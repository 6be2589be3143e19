"""Writes one person's files of BCI Competition IV 2a and of OpenBMI, as their descriptions have them, but short.

In every trial an 11 Hz rhythm is missing from the channel of its class. In OpenBMI it is missing from 1 to 3 s only.
"""

import struct
import sys
from pathlib import Path

import numpy as np
from scipy.io import savemat

root = Path(sys.argv[1])
random = np.random.default_rng(0)


def record(rate, channels, classes, trials, start, end):
    labels = random.permutation(np.arange(trials) % classes)
    cues = (3 + 6 * np.arange(trials)) * rate
    time = np.arange(cues[-1] + 6 * rate) / rate
    rhythm = 15 * np.sin(2 * np.pi * 11 * time[:, None] + random.uniform(0, 6, classes))
    for cue, label in zip(cues, labels, strict=True):
        rhythm[cue + int(start * rate) : cue + int(end * rate), label] = 0
    signal = random.normal(0, 5 * np.sqrt(rate / 250), (len(time), channels))
    signal[:, 7 : 7 + classes] += rhythm
    return signal, cues, labels


def write_gdf(path, signal, cues, codes):
    """Version 1.25: 16-bit samples in records of a second, with 100 missing samples at the start of the run."""
    named = {0: "Fz", 7: "C3", 9: "Cz", 11: "C4", 19: "Pz"}
    numbers = iter(range(17))
    names = [f"EEG-{named[i] if i in named else next(numbers)}" for i in range(22)]
    names += ["EOG-left", "EOG-central", "EOG-right"]
    count = len(names)
    digital = np.round(signal / 100 * 32767).astype("<i2")
    digital[250:350] = -32768
    records = digital.reshape(-1, 250, count).transpose(0, 2, 1)
    header = b"GDF 1.25".ljust(184) + struct.pack("<q44xqIII", 256 * (count + 1), len(records), 1, 1, count)
    header += b"".join(name.encode().ljust(16) for name in names) + b" " * 80 * count + b"uV".ljust(8) * count
    for form, value in (("<d", -100), ("<d", 100), ("<q", -32768), ("<q", 32767)):
        header += struct.pack(form, value) * count
    header += b" " * 80 * count + struct.pack("<I", 250) * count + struct.pack("<I", 3) * count + bytes(32 * count)
    events = sorted([(251, 32766), *((cue - 499, 768) for cue in cues), *zip(cues + 1, codes, strict=True)])
    table = struct.pack("<II", 1 + (250 << 8), len(events))
    table += np.array([at for at, _ in events], "<u4").tobytes() + np.array([c for _, c in events], "<u2").tobytes()
    path.write_bytes(header + records.tobytes() + table)


def phase():
    signal, cues, labels = record(1000, 62, classes=2, trials=8, start=1, end=3)
    return {
        "x": signal,
        "t": cues[None] + 1,
        "fs": 1000,
        "y_dec": labels[None] + 1,
        "class": np.array([["1", "right"], ["2", "left"]], dtype=object),
        "chan": np.array([[f"E{i}" for i in range(62)]], dtype=object),
    }


folder = root / "BCICIV_2a_gdf"
(folder / "true_labels").mkdir(parents=True)
signal, cues, labels = record(250, 25, classes=4, trials=24, start=0, end=4)
write_gdf(folder / "A01T.gdf", signal, cues, 769 + labels)
signal, cues, labels = record(250, 25, classes=4, trials=24, start=0, end=4)
write_gdf(folder / "A01E.gdf", signal, cues, [783] * len(cues))
savemat(folder / "true_labels" / "A01E.mat", {"classlabel": (labels[:, None] + 1).astype(np.uint8)})

(root / "OpenBMI").mkdir()
for day in (1, 2):
    savemat(root / "OpenBMI" / f"sess0{day}_subj01_EEG_MI.mat", {"EEG_MI_train": phase(), "EEG_MI_test": phase()})
