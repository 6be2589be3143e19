"""The tables of docs/control.md, from the UDP output of `bci replay`. It takes about five minutes.

The datagrams are scored here, by the definitions in that page, and not by any code of bci.
"""

import json
import socket
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any

import common

Datagram = dict[str, Any]
Figures = dict[str, float]

HANDS = {"T1": "left", "T2": "right"}
GRASP = "OVTK_GDF_Right"
REST_TRIAL = "OVTK_GDF_Tongue"
TRIAL_SECONDS = 4
HIT_SECONDS = (0.5, 4.5)


@dataclass
class Replay:
    """The datagrams of one recording, and its markers as (seconds, label)."""

    rate: float
    markers: list[tuple[float, str]]
    datagrams: list[Datagram]

    def cues(self, *labels: str) -> list[tuple[float, str]]:
        return [marker for marker in self.markers if marker[1] in labels]

    def between(self, start: float, end: float) -> list[Datagram]:
        return [datagram for datagram in self.datagrams if start <= datagram["sample"] / self.rate <= end]

    def commands(self, start: float, end: float) -> list[tuple[float, str]]:
        sent = (datagram for datagram in self.between(start, end) if datagram["command"] is not None)
        return [(datagram["sample"] / self.rate, datagram["command"]) for datagram in sent]

    def answer(self, cue: float) -> tuple[float, str] | None:
        """The first command of a trial, with its time after the cue."""
        commands = self.commands(cue + HIT_SECONDS[0], cue + HIT_SECONDS[1])
        return (commands[0][0] - cue, commands[0][1]) if commands else None


def replay(file: Path, model: Path, *flags: str) -> Replay:
    received: list[bytes] = []
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 24)
        listener.bind(("127.0.0.1", 0))

        def listen() -> None:
            while datagram := listener.recv(4096):
                received.append(datagram)

        thread = threading.Thread(target=listen, daemon=True)
        thread.start()
        port = listener.getsockname()[1]
        summary = common.bci("replay", file, "--model", model, "--udp", port, "--budget-ms", 10000, *flags)
        listener.sendto(b"", listener.getsockname())
        thread.join()

    datagrams = [json.loads(datagram) for datagram in received]
    common.require(len(datagrams) >= summary["decisions"], "datagrams were lost")
    common.require(datagrams[-1]["state"] != "active", "the run ended on an active class")
    info = common.bci("info", file)
    markers = [(event["sample"] / info["rate"], event["label"]) for event in info["events"]]
    return Replay(info["rate"], markers, datagrams)


def hit_rate(run: Replay) -> float:
    answers = ((run.answer(cue), HANDS[label]) for cue, label in run.cues(*HANDS))
    return mean(answer is not None and answer[1] == cued for answer, cued in answers)


def self_paced(run: Replay) -> Figures:
    rests = run.cues("T0")
    false = sum(len(run.commands(start + 1, start + 4.1)) for start, _ in rests)
    return {"hits": hit_rate(run), "false": false / (len(rests) * 3.1 / 60)}


def cued(run: Replay) -> Figures:
    answers = [answer for cue, _ in run.cues(*HANDS) if (answer := run.answer(cue))]
    outside = len(run.commands(0, float("inf"))) - len(answers)
    return {"cued": hit_rate(run), "seconds": mean(seconds for seconds, _ in answers), "outside": outside}


def feedback(run: Replay) -> Figures:
    reaches = []
    leans = []
    for cue, label in run.cues(*HANDS):
        bars = [datagram["feedback"] for datagram in run.between(cue + 1, cue + 3.5)]
        reaches.append(any(max(bar.values()) >= 0.25 for bar in bars))
        totals = {name: sum(bar[name] for bar in bars) for name in HANDS.values()}
        leans.append(totals[HANDS[label]] > min(totals.values()))
    return {"reaches": mean(reaches), "leans": mean(leans)}


def hands(person: str, model: Path) -> Figures:
    runs = [common.DATA / "physionet" / f"{person}R{run}.edf" for run in ("04", "08", "12")]
    reported = common.bci("calibrate", *runs[:2], "--classes", "left=T1,right=T2", "--rest", "T0", "-o", model)
    evaluated = common.bci("evaluate", runs[2], "--model", model)
    free = replay(runs[2], model)
    return {
        **self_paced(free),
        **feedback(free),
        **cued(replay(runs[2], model, "--control", "cued")),
        **compared(reported, evaluated),
        **common.ours("co-adaptive", *runs),
    }


def switch(person: str, model: Path) -> Figures:
    runs = [common.DATA / "peterson" / f"{person}_task-MIvsRest_run-{run}_eeg.edf" for run in range(1, 5)]
    reported = common.bci("calibrate", *runs[:2], "--classes", f"grasp={GRASP}", "--rest", REST_TRIAL, "-o", model)
    evaluated = common.bci("evaluate", *runs[2:], "--model", model)
    hits: list[bool] = []
    rest_trials: list[bool] = []
    false = 0
    seconds = 0.0
    for run in (replay(file, model) for file in runs[2:]):
        cues = run.cues(GRASP, REST_TRIAL)
        grasps = [cue for cue, _ in run.cues(GRASP)]
        start, end = cues[0][0], cues[-1][0] + TRIAL_SECONDS
        hits += [run.answer(cue) is not None for cue in grasps]
        rest_trials += [run.answer(cue) is not None for cue, _ in run.cues(REST_TRIAL)]
        for time, _ in run.commands(start, end):
            false += not any(0 <= time - cue <= 5 for cue in grasps)
        seconds += end - start - sum(min(5, end - cue) for cue in grasps)
    figures = {"hits": mean(hits), "false": 60 * false / seconds, "restTrials": mean(rest_trials)}
    return figures | compared(reported, evaluated)


def compared(reported: dict[str, Any], evaluated: dict[str, Any]) -> Figures:
    return {
        "accuracy": evaluated["accuracy"],
        "evaluatedHits": evaluated["hitRate"],
        "evaluatedFalse": evaluated["falseActivationsPerMinute"],
        "reportedHits": reported["hitRate"],
        "reportedFalse": reported["falseActivationsPerMinute"],
    }


def over_people(measure: Callable[[str, Path], Figures], people: list[str]) -> Figures:
    """Means. Nothing here is timed, so two people are measured at a time."""
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        models = [Path(folder) / f"{person}.onnx" for person in people]
        figures = list(pool.map(measure, people, models))
    return {key: mean(person[key] for person in figures) for key in figures[0]}


def people_in(folder: str, name_length: int) -> list[str]:
    return sorted({file.name[:name_length] for file in (common.DATA / folder).glob("*.edf")})


def main() -> None:
    one = over_people(switch, people_in("peterson", 6))
    two = over_people(hands, people_in("physionet", 4))

    common.header("Hits, and false commands a minute", "Datagrams", "`evaluate`", "As `calibrate` reported")
    for title, figures in (("Switch, Peterson", one), ("Self-paced, PhysioNet", two)):
        pairs = (("hits", "false"), ("evaluatedHits", "evaluatedFalse"), ("reportedHits", "reportedFalse"))
        common.row(title, *(f"{figures[hits]:.1%}, {figures[false]:.2f}" for hits, false in pairs))
    print(f"\nSwitch: a command in {one['restTrials']:.1%} of rest trials; accuracy {one['accuracy']:.3f}.")
    print(f"Cued: right in {two['cued']:.1%} after {two['seconds']:.2f} s; {two['outside']:g} outside a trial.")
    print(f"Feedback: reaches a quarter in {two['reaches']:.1%} of trials, leans the cued way in {two['leans']:.1%}.")
    print(f"Trials classified rightly: {two['accuracy']:.1%}.")
    print(f"Co-adaptive: feedback after {two['feedbackSeconds']:.0f} s; its predictions {two['predicted']:.3f} right.")
    print(f"On run 12: last refit {two['lastRefit']:.3f}, final {two['final']:.3f}, at once {two['atOnce']:.3f}.")


if __name__ == "__main__":
    main()
