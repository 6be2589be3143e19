"""The tables of docs/pipelines.md: mean accuracy over people, through the exported model. Takes fifteen minutes."""

from typing import Any

import common

SETS = {"graz": "Graz 2b", "physionet": "PhysioNet", "peterson": "Peterson"}
OTHERS = ("tangent+lr", "fbtangent+lr", "orica+psd+lr", "psd+lr", "csp+lda", "fbcsp+lda", "mdm")

# A title, a pipeline and flags.
ROWS = (
    ("`auto`", "auto", "cv"),
    ("`auto` with `--false-activations 10`", "auto", "cv false=10"),
    ("`auto`, 10 trials a class", "auto", "trials=10"),
    ("`auto`, windows thinned as in a long calibration", "auto", "cv thinned"),
    ("`auto`, shuffled labels", "auto", "cv shuffled"),
    ("No calibration (`bci starter`)", "auto", "start"),
    *((f"`{name}`", name, "") for name in OTHERS),
)


def score(data: str, pipeline: str, flags: str) -> dict[str, Any]:
    return common.ours("accuracy", common.DATA, data, pipeline, *flags.split())


def verdicts(name: str, result: dict[str, Any]) -> str:
    if result["reported"] is None:
        return ""
    rate = result["falseActivationsPerMinute"]
    rest = "" if rate is None else f", {rate:.2f} false a minute"
    seconds = result["secondsToDecision"] or 0
    commands = f"hits {result['hitRate']:.0%}, wrong {result['wrongCommandRate']:.0%}, after {seconds:.1f} s"
    return f"{name}: reported {result['reported']:.3f}, usable {result['usable']:.0%}, {commands}{rest}. "


def pipelines() -> None:
    common.header("Pipeline", *SETS.values(), "Verdicts and commands")
    for title, pipeline, flags in ROWS:
        results = {name: score(data, pipeline, flags) for data, name in SETS.items()}
        accuracies = (f"{result['accuracy']:.3f}" for result in results.values())
        common.row(title, *accuracies, "".join(verdicts(name, result) for name, result in results.items()))


def selection() -> None:
    common.header("Settings of `auto`", *SETS.values())
    for title, accuracies in common.ours("selection", common.DATA).items():
        common.row(title, *(f"{value:.3f}" for value in accuracies))


def learning() -> None:
    common.header("Data", "Accuracy: frozen, learning", "Hits", "False a minute")
    for data, name in SETS.items():
        result = common.ours("learning", common.DATA, data, "auto")
        cells = []
        for figure in ("accuracy", "hitRate", "falseActivationsPerMinute"):
            pair = (result["frozen"][figure], result["learning"][figure])
            cells.append("no rest" if pair[0] is None else f"{pair[0]:.3f}, {pair[1]:.3f}")
        common.row(name, *cells)


def noise() -> None:
    common.header("200 recordings of noise, 15 trials a class", "Called usable")
    for pipeline, classes in (("auto", "left,right"), ("auto", "right"), ("csp+lda", "left,right")):
        result = common.ours("noise", pipeline, classes, "15", "1000", "200")
        common.row(f"`{pipeline}`, {classes}", f"{result['usable']:.1%}")


def cleaning() -> None:
    common.header("PhysioNet", "As recorded", "With planted artifacts")
    for pipeline in ("csp+lda", "clean+csp+lda", "auto", "clean+auto"):
        results = [score("physionet", pipeline, f"no-rest {flag}") for flag in ("", "artifacts")]
        common.row(f"`{pipeline}`", *(f"{result['accuracy']:.3f}" for result in results))
    print(f"\nThe cleaner: {common.ours('cleaner', common.DATA)}")


if __name__ == "__main__":
    for table in (pipelines, selection, learning, noise, cleaning):
        table()
        print()
