"""Trains left against right with cues in the terminal, and then plays a few rounds.

Usage: BCI_TOKEN=... python train_and_play.py [--address URL] [--trials N] [--rounds N] [--pause SECONDS]
"""

import argparse
import os
import random
import time

from bci_client import BciClient, BciError, Subscription

SIDES = ["left", "right"]


def trial(bci: BciClient, side: str, pause_seconds: float) -> bool:
    """Returns whether the trial counts, which it does not if the signal broke off."""
    time.sleep(pause_seconds)
    number = bci.cue(side)
    print(f"Imagine your {side} hand.", flush=True)
    counts: bool = bci.wait_for_trial(number)["state"] == "kept"
    print("Relax.", flush=True)
    return counts


def train(bci: BciClient, trials_per_side: int, pause_seconds: float) -> bool:
    """Returns whether the model is usable."""
    sides = random.sample(SIDES * trials_per_side, 2 * trials_per_side)
    while sides:
        if trial(bci, sides[-1], pause_seconds):
            sides.pop()

    result = bci.train()
    if verdict := result["verdict"]:
        print(f"{verdict['accuracy']:.0%} of {verdict['trials']} trials. {verdict['text']}")
    print(result["advice"])
    is_in_use: bool = result["inUse"]
    return is_in_use


def play(bci: BciClient, commands: Subscription, rounds: int, pause_seconds: float) -> None:
    bci.arm()
    for side in random.choices(SIDES, k=rounds):
        time.sleep(pause_seconds)
        number = bci.cue(side)
        print(f"Imagine your {side} hand.", flush=True)
        frame = commands.receive(timeout=4)
        print(f"Asked for {side}, got {frame['data']['class'] if frame else 'nothing'}.")
        bci.wait_for_trial(number)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--address", default="http://127.0.0.1:8750")
    parser.add_argument("--trials", type=int, default=15, help="training trials a side")
    parser.add_argument("--rounds", type=int, default=10)
    parser.add_argument("--pause", type=float, default=3, help="seconds of rest before each cue")
    options = parser.parse_args()

    bci = BciClient(os.environ.get("BCI_TOKEN", ""), options.address)
    bci.start_training(SIDES)
    try:
        with bci.subscribe("commands", disarm_on_close=True) as commands:
            if train(bci, options.trials, options.pause):
                play(bci, commands, options.rounds, options.pause)
            bci.disarm()
    finally:
        print(bci.stop()["text"])


if __name__ == "__main__":
    try:
        main()
    except BciError as refusal:
        raise SystemExit(f"error: {refusal}") from None
