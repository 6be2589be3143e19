"""Keeps LSL on 127.0.0.1 for this process and its children, and finds liblsl.

Import it before anything loads that library.
"""

import os

import common

os.environ["LSLAPICFG"] = str(common.ROOT / "tests/lsl_api.cfg")


def _library() -> str:
    named = common.ROOT / (os.environ.get("BCI_LIBLSL") or ".tools/lsl")
    candidates = [
        named,
        *(
            named / folder / name
            for folder in ("", "lib", "bin", "Library/bin")
            for name in ("liblsl.so", "liblsl.dylib", "lsl.dll")
        ),
    ]
    for candidate in candidates:
        if candidate.is_file():
            return str(candidate)
    raise SystemExit(
        f"liblsl is not at {named}. Name it in BCI_LIBLSL, "
        "or run: micromamba create -p .tools/lsl -c conda-forge liblsl=1.16.2"
    )


LIBRARY = os.environ["BCI_LIBLSL"] = _library()
