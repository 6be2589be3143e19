"""A thread that only sleeps from hop to hop, scheduled as bci's live threads are. Linux only.

It is a process of its own, so that nothing in bci or in a benchmark stops it. It prints how many milliseconds late
it woke, whenever that is more than one.
"""

import ctypes
import gc
import os
import platform
import struct
import time

HOP_SECONDS = 0.0625
NICE, SLICE_NANOSECONDS = -15, 500_000
SCHED_SETATTR = {"x86_64": 314, "aarch64": 274}


def raise_priority() -> None:
    """As far as this user may. The calling thread's later threads and processes inherit it."""
    if os.sched_getscheduler(0) != os.SCHED_OTHER:
        return

    for nice in (NICE, os.getpriority(os.PRIO_PROCESS, 0)):
        attributes = struct.pack("=IIQiIQQQ", 48, os.SCHED_OTHER, 0, nice, 0, SLICE_NANOSECONDS, 0, 0)
        if ctypes.CDLL(None).syscall(SCHED_SETATTR[platform.machine()], 0, attributes, 0) == 0:
            return


def main() -> None:
    raise_priority()
    gc.disable()
    due = time.monotonic()
    while True:
        due += HOP_SECONDS
        time.sleep(max(0, due - time.monotonic()))
        late_ms = 1000 * (time.monotonic() - due)
        if late_ms > 1:
            print(late_ms, flush=True)


if __name__ == "__main__":
    main()
