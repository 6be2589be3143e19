"""Processor time and peak memory of calibrate, clean, contrast and ica, at a usual size and at ten times that.

Usage: scale.py [--bci PROGRAM] [--folder FOLDER] [WORD...]. The words choose the rows whose names hold one of them.
The input is real EEG of 64 channels: PhysioNet's runs, of all people, as single files or joined end to end.
All rows take about six minutes of processor time.
"""

import argparse
import itertools
import os
import subprocess
import tempfile
from pathlib import Path

import common
import mne

RUNS = sorted(path for run in (4, 8, 12) for path in (common.DATA / "physionet").glob(f"S*R{run:02}.edf"))
CLASSES = ["--classes", "left=T1,right=T2"]
USUAL_RUNS = 7  # 105 trials in 14 minutes.
RATE_HZ = 160
MOST_TIMES = 11
MOST_MEGABYTES = 600

type Command = list[str | Path]


def join(path: Path, count: int) -> Path:
    """Writes so many runs as one BrainVision recording. After the last person's, the first person's come again."""
    if path.exists():
        return path
    markers: list[str] = []
    position = 0
    with path.with_suffix(".eeg").open("wb") as samples:
        for run in itertools.islice(itertools.cycle(RUNS), count):
            raw = mne.io.read_raw_edf(run, verbose="error")
            raw.get_data(units="uV").T.round().astype("<i2").tofile(samples)
            for onset, label in zip(raw.annotations.onset, raw.annotations.description, strict=True):
                markers.append(f"Mk{len(markers) + 1}=Comment,{label},{position + round(onset * RATE_HZ) + 1},1,0")
            position += raw.n_times
    common_infos = ["[Common Infos]", "Codepage=UTF-8", f"DataFile={path.stem}.eeg"]
    marker_lines = ["Brain Vision Data Exchange Marker File, Version 1.0", *common_infos, "[Marker Infos]", *markers]
    header_lines = [
        "Brain Vision Data Exchange Header File Version 1.0",
        *common_infos,
        f"MarkerFile={path.stem}.vmrk",
        "DataFormat=BINARY",
        "DataOrientation=MULTIPLEXED",
        f"NumberOfChannels={len(raw.ch_names)}",
        f"SamplingInterval={1_000_000 // RATE_HZ}",
        "[Binary Infos]",
        "BinaryFormat=INT_16",
        "[Channel Infos]",
        *(f"Ch{number}={name.rstrip('.')},,1,µV" for number, name in enumerate(raw.ch_names, 1)),
    ]
    path.with_suffix(".vmrk").write_text("\n".join(marker_lines) + "\n", encoding="utf-8")
    path.write_text("\n".join(header_lines) + "\n", encoding="utf-8")
    return path


def commands(folder: Path, times: int) -> dict[str, Command]:
    """Each row's command, at so many times the usual size."""
    long = join(folder / f"joined{times}.vhdr", USUAL_RUNS * times)
    files = RUNS[: 4 * times]
    calibrate: Command = ["calibrate", *CLASSES, "--rest", "T0", "-o", folder / "model.onnx"]
    clean: Command = ["clean", long, folder / "clean.vhdr", "--overwrite"]
    rows: dict[str, Command] = {
        "`calibrate`, one file": [*calibrate, long],
        "`calibrate`, 4 and 40 files": [*calibrate, *files],
        "`calibrate --pool`, 4 and 40 files": [*calibrate, *RUNS[-2:], "--pool", *files],
        "`calibrate --report`, one file": [*calibrate, long, "--report", folder / "report.html"],
    }
    for pipeline in ("csp+lda", "tangent+lr", "orica+psd+lr"):
        rows[f"`calibrate --pipeline {pipeline}`"] = [*calibrate, long, "--pipeline", pipeline]
    return rows | {
        "`clean`": clean,
        "`clean --method picard`": [*clean, "--method", "picard"],
        "`contrast`": ["contrast", long, *CLASSES],
        "`ica --high-pass 1`": ["ica", long, "--high-pass", "1"],
    }


def cost(program: Path, command: Command) -> tuple[float, float]:
    """The processor seconds and the peak resident megabytes of one whole process."""
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen([program, *command], stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            output.seek(0)
            raise SystemExit(f"bci {command[0]} failed: {output.read().decode()}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bci", type=Path, default=common.ROOT / "src/Bci.Cli/bin/Release/net10.0/bci")
    parser.add_argument("--folder", type=Path, help="keeps the joined recordings for the next time")
    parser.add_argument("words", nargs="*")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.folder or Path(temporary)
        usual, tenfold = commands(folder, 1), commands(folder, 10)
        common.header("Command", "CPU s, usual / tenfold", "Times", "Peak MB, usual / tenfold", "Within the goal")
        for name in usual:
            if arguments.words and not any(word in name for word in arguments.words):
                continue
            seconds, megabytes = cost(arguments.bci, usual[name])
            long_seconds, long_megabytes = cost(arguments.bci, tenfold[name])
            within = long_seconds <= MOST_TIMES * seconds and long_megabytes < MOST_MEGABYTES
            common.row(
                name,
                f"{seconds:.1f} / {long_seconds:.1f}",
                f"{long_seconds / seconds:.1f}",
                f"{megabytes:.0f} / {long_megabytes:.0f}",
                "yes" if within else "no",
            )


if __name__ == "__main__":
    main()
