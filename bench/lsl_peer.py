"""The far end of lsl.py: answers each hop of a stream on NAME-out.

Arguments: NAME, channels, rate, and a model unless it only echoes.
"""

import itertools
import math
import sys
from pathlib import Path

from liblsl import Inlet, Outlet  # isort: skip  (before NumPy, for one thread)
import numpy as np
from numpy_chain import Decoder


def main() -> None:
    name, channels, rate = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    decoder = Decoder(Path(sys.argv[4]), rate) if sys.argv[4:] else None
    outlet, inlet = Outlet(f"{name}-out", "Decisions", ["p_left", "p_right", "state", "class"]), Inlet(name)
    samples, answer = np.zeros((rate, channels), np.float32), np.zeros(4, np.float32)
    for hop in itertools.count():
        block = samples[: math.ceil((hop + 1) * rate / 16) - math.ceil(hop * rate / 16)]
        if not inlet.fill(block):
            return
        if decoder:
            answer[:2] = decoder(block)
        outlet.push(answer)


if __name__ == "__main__":
    main()
