"""Reading speed beside MNE, and the time and memory of whole commands. Usage: python bench/reading.py PATH_OF_BCI

Needs about 5 GB in the temporary folder, and Linux or macOS.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from common import cpu_seconds, header, ours, require, row

CHANNELS, RATE_HZ = 64, 1000
SHORT_MINUTES, LONG_MINUTES = 12, 120


def make_recording(path: Path, minutes: int) -> None:
    """Noise as BrainVision Recorder stores it: 16 bits of 0.1 µV, with a cue every 5 s."""
    minute = os.urandom(60 * RATE_HZ * CHANNELS * 2)
    with path.with_suffix(".eeg").open("wb") as data:
        for _ in range(minutes):
            data.write(minute)
    common = f"Version 1.0\n[Common Infos]\nCodepage=UTF-8\nDataFile={path.stem}.eeg\n"
    path.write_text(
        f"Brain Vision Data Exchange Header File {common}MarkerFile={path.stem}.vmrk\n"
        "DataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
        f"NumberOfChannels={CHANNELS}\nSamplingInterval={1e6 / RATE_HZ:g}\n"
        "[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n"
        + "".join(f"Ch{c}=E{c},,0.1,uV\n" for c in range(1, CHANNELS + 1))
    )
    cues = (f"Mk{i + 1}=Stimulus,S  {i % 2 + 1},{5 * RATE_HZ * i + 1},1,0\n" for i in range(12 * minutes))
    path.with_suffix(".vmrk").write_text(
        f"Brain Vision Data Exchange Marker File, {common}[Marker Infos]\n{''.join(cues)}"
    )


def run(*command: object) -> tuple[float, float, float]:
    """Processor seconds, seconds by the clock, and peak megabytes."""
    start = time.perf_counter()
    child = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        raise SystemExit(f"Failed: {command}")
    return (
        usage.ru_utime + usage.ru_stime,
        time.perf_counter() - start,
        usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3),
    )


def measure_commands(bci: str, folder: Path) -> None:
    header("Command", f"{SHORT_MINUTES} min", f"{LONG_MINUTES} min")
    for minutes in (SHORT_MINUTES, LONG_MINUTES):
        make_recording(folder / f"{minutes}.vhdr", minutes)
    for name, *extensions in (
        ("info", "vhdr"),
        ("convert", "vhdr", "edf"),
        ("info", "edf"),
        ("convert", "edf", "xdf"),
        ("info", "xdf"),
    ):
        costs = [
            run(bci, name, *(folder / f"{minutes}.{e}" for e in extensions))
            for minutes in (SHORT_MINUTES, LONG_MINUTES)
        ]
        row(
            f"`{name}` {' to '.join(extensions)}",
            *(f"{seconds:.2f} s, {megabytes:.0f} MB" for seconds, _, megabytes in costs),
        )
    info_seconds = min(run(bci, "info", folder / f"{SHORT_MINUTES}.vhdr")[1] for _ in range(10))
    print(f"\n`info` by the clock, best of 10: {info_seconds:.3f} s\n")


def compare_with_mne(bci: str, folder: Path) -> None:
    import mne  # Only now: on Linux a child's peak memory is at least that of its parent.

    header("File", "Bci.Formats", f"MNE {mne.__version__}", "Ratio")
    source = folder / f"{SHORT_MINUTES}.vhdr"
    for title, name in (
        ("BrainVision, 16-bit", source.name),
        ("BrainVision, float", "float.vhdr"),
        ("EDF+", f"{SHORT_MINUTES}.edf"),
        ("BDF+", "short.bdf"),
    ):
        path = folder / name
        if not path.exists():
            run(bci, "convert", source, path)
        answer = ours("reading", path)
        peer_seconds, raw = cpu_seconds(partial(mne.io.read_raw, path, preload=True, verbose="error"), runs=3)
        require(
            abs(raw.get_data(start=raw.n_times - 1)[:, 0] * 1e6 - answer["last"]).max() < 1e-3,
            f"the last sample of {name}",
        )
        row(title, f"{answer['seconds']:.3f} s", f"{peer_seconds:.2f} s", f"{peer_seconds / answer['seconds']:.1f}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        measure_commands(sys.argv[1], Path(scratch))
        compare_with_mne(sys.argv[1], Path(scratch))
