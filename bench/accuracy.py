"""The tables of docs/pipelines.md: mean accuracy over people, through the exported model. Takes ten minutes."""

from typing import Any

import common

STRIP = "channels=" + ",".join(row + column for row in ("FC", "C", "CP") for column in "531z246")
STARTER = "channels=FC5,FC1,FC2,FC6,C3,C4,CP5,CP1,CP2,CP6"

# A title, a pipeline, flags for both data sets, and flags for PhysioNet alone.
ROWS = (
    ("`auto` with `--rest`", "auto", "cv", ""),
    ("`auto` with `--false-activations 10`", "auto", "cv false=10", ""),
    ("`auto`", "auto", "cv", "no-rest"),
    *(
        (f"`{name}`", name, "", "no-rest")
        for name in ("orica+psd+lr", "psd+lr", "csp+lda", "fbcsp+lda", "mdm", "tangent+lr", "fbtangent+lr")
    ),
    ("`fbtangent+lr` on the motor strip", "fbtangent+lr", "", f"no-rest {STRIP}"),
    ("`auto`, 10 trials a class", "auto", "trials=10", "no-rest"),
    ("`csp+lda`, 15 trials a class", "csp+lda", "trials=15", "no-rest"),
    ("Other people only (the starter)", "auto", "others", f"no-rest {STARTER}"),
    ("`orica+psd+lr`, shuffled labels", "orica+psd+lr", "cv shuffled", "no-rest"),
    ("`auto`, shuffled labels", "auto", "cv shuffled", "no-rest"),
    ("`auto` with `--pool` of the other people", "auto", "pool", "no-rest"),
)


def score(data: str, pipeline: str, flags: str) -> dict[str, Any]:
    return common.ours("accuracy", common.DATA, data, pipeline, *flags.split())


def verdicts(name: str, result: dict[str, Any]) -> str:
    if result["reported"] is None:
        return ""
    rest = (
        ""
        if result["falseActivationsPerMinute"] is None
        else f", {result['falseActivationsPerMinute']:.2f} false a minute"
    )
    seconds = result["secondsToDecision"] or 0
    commands = f"hits {result['hitRate']:.0%}, wrong {result['wrongCommandRate']:.0%}, after {seconds:.1f} s"
    return f"{name}: reported {result['reported']:.3f}, usable {result['usable']:.0%}, {commands}{rest}. "


def main() -> None:
    common.header("Pipeline", "Graz 2b", "PhysioNet", "Its run 12 alone", "Verdicts and commands")
    for title, pipeline, both, own in ROWS:
        graz, physionet = score("graz", pipeline, both), score("physionet", pipeline, f"{both} {own}")
        accuracies = (graz["accuracy"], physionet["accuracy"], physionet["lastRunAccuracy"])
        common.row(
            title,
            *(f"{value:.3f}" for value in accuracies),
            verdicts("Graz 2b", graz) + verdicts("PhysioNet", physionet),
        )
    print()
    common.header("PhysioNet", "As recorded", "With planted artifacts")
    for pipeline in ("csp+lda", "clean+csp+lda", "auto", "clean+auto"):
        common.row(
            f"`{pipeline}`",
            *(f"{score('physionet', pipeline, f'no-rest {flag}')['accuracy']:.3f}" for flag in ("", "artifacts")),
        )
    print(f"\nThe cleaner: {common.ours('cleaner', common.DATA)}")


if __name__ == "__main__":
    main()
