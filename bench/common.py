"""What the comparison scripts share. Import it before NumPy, so that every peer gets one thread, as our side does."""

import json
import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "ORT_DISABLE_TELEMETRY"):
    os.environ[variable] = "1"

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("BCI_SHARED", ROOT.parent / "shared")) / "data"


def ours(benchmark: str, *arguments: object) -> dict[str, Any]:
    """Runs one benchmark of Bci.Bench and returns its answer."""
    return _answer("bench/Bci.Bench", "Bci.Bench.dll", benchmark, *arguments)


def bci(*arguments: object) -> dict[str, Any]:
    """Runs one command of bci and returns its JSON."""
    return _answer("src/Bci.Cli", "bci.dll", *arguments, "--json")


def _answer(project: str, assembly: str, *arguments: object) -> dict[str, Any]:
    program = ROOT / project / "bin/Release/net10.0" / assembly
    if not program.exists():
        raise SystemExit(f"Build our side first: dotnet build {project} -c Release")
    finished = subprocess.run(["dotnet", str(program), *map(str, arguments)], stdout=subprocess.PIPE, check=True)
    answer: dict[str, Any] = json.loads(finished.stdout)
    return answer


def cpu_seconds[T](work: Callable[[], T], runs: int = 1) -> tuple[float, T]:
    """The least processor time of several runs, and the last result."""
    least = float("inf")
    for _ in range(runs):
        start = time.process_time()
        result = work()
        least = min(least, time.process_time() - start)
    return least, result


def require(holds: bool, message: str) -> None:
    """Stops the comparison, because the two sides did not compute the same thing."""
    if not holds:
        raise SystemExit(f"The two sides differ: {message}")


def header(*cells: str) -> None:
    row(*cells)
    row(*("---" for _ in cells))


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
