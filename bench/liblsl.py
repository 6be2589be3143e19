"""Just enough of liblsl through ctypes for the latency benchmark, on loopback only."""

import ctypes
from collections.abc import Sequence
from ctypes import c_char_p, c_double, c_int, c_ulong, c_void_p
from typing import Any

import loopback
import numpy as np
from numpy.typing import NDArray

FLOAT32, TEXT = 1, 3
WAIT_SECONDS = 60
_library = ctypes.CDLL(loopback.LIBRARY)


def _function(name: str, result: Any, *arguments: Any) -> Any:
    function = getattr(_library, f"lsl_{name}")
    function.restype, function.argtypes = result, arguments
    return function


_create_info = _function("create_streaminfo", c_void_p, c_char_p, c_char_p, c_int, c_double, c_int, c_char_p)
_description = _function("get_desc", c_void_p, c_void_p)
_child = _function("append_child", c_void_p, c_void_p, c_char_p)
_value = _function("append_child_value", c_void_p, c_void_p, c_char_p, c_char_p)
_create_outlet = _function("create_outlet", c_void_p, c_void_p, c_int, c_int)
_destroy_outlet = _function("destroy_outlet", None, c_void_p)
_wait_for_consumers = _function("wait_for_consumers", c_int, c_void_p, c_double)
_push = _function("push_chunk_ft", c_int, c_void_p, c_void_p, c_ulong, c_double)
_push_text = _function("push_sample_strt", c_int, c_void_p, c_void_p, c_double)
_resolve = _function("resolve_byprop", c_int, c_void_p, c_int, c_char_p, c_char_p, c_int, c_double)
_create_inlet = _function("create_inlet", c_void_p, c_void_p, c_int, c_int, c_int)
_destroy_inlet = _function("destroy_inlet", None, c_void_p)
_open = _function("open_stream", None, c_void_p, c_double, c_void_p)
_pull = _function("pull_chunk_f", c_ulong, c_void_p, c_void_p, c_void_p, c_ulong, c_ulong, c_double, c_void_p)
clock = _function("local_clock", c_double)


class Outlet:
    def __init__(
        self, name: str, kind: str, labels: Sequence[str], rate: float = 0, value_format: int = FLOAT32
    ) -> None:
        info = _create_info(name.encode(), kind.encode(), len(labels), rate, value_format, name.encode())
        channels = _child(_description(info), b"channels")
        for label in labels:
            _value(_child(channels, b"channel"), b"label", label.encode())
        self.name, self.handle = name, _create_outlet(info, 0, 30)

    def await_client(self) -> None:
        if not _wait_for_consumers(self.handle, WAIT_SECONDS):
            raise SystemExit(f"Nobody connected to {self.name}.")

    def push(self, block: NDArray[np.float32], last_stamp: float = 0) -> None:
        _push(self.handle, block.ctypes.data, block.size, last_stamp)

    def push_text(self, text: str, stamp: float) -> None:
        _push_text(self.handle, ctypes.byref(c_char_p(text.encode())), stamp)

    def close(self) -> None:
        _destroy_outlet(self.handle)


class Inlet:
    def __init__(self, name: str) -> None:
        info, error = c_void_p(), c_int()
        if _resolve(ctypes.byref(info), 1, b"name", name.encode(), 1, WAIT_SECONDS) != 1:
            raise SystemExit(f"The stream {name} was not found.")
        self.handle = _create_inlet(info, 30, 0, 0)
        _open(self.handle, WAIT_SECONDS, ctypes.byref(error))

    def fill(self, block: NDArray[np.float32]) -> bool:
        """Waits for as many samples as the block holds. False if they do not come."""
        return bool(_pull(self.handle, block.ctypes.data, None, block.size, 0, WAIT_SECONDS, None) == block.size)

    def close(self) -> None:
        _destroy_inlet(self.handle)
