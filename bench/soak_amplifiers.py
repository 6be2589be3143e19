"""The soak's two amplifiers. Each waits for its client before it sends, so that the client can get every sample."""

import os
import socket
import struct
import uuid

import liblsl
from soak_signal import Playlist, Run


class LslAmplifier:
    """An EEG stream and a marker stream, stamped by the declared rate."""

    def __init__(self, playlist: Playlist) -> None:
        self._name = f"soak-{os.getpid()}"
        self._playlist = playlist
        self._sent = 0
        self.options = ["--source", f"lsl:name={self._name}", "--markers", f"{self._name}-Markers"]

    def connect(self) -> None:
        self._signal = liblsl.Outlet(self._name, "EEG", self._playlist.channels, self._playlist.rate)
        self._markers = liblsl.Outlet(f"{self._name}-Markers", "Markers", ["Marker"], value_format=liblsl.TEXT)
        self._markers.await_client()
        self._signal.await_client()
        self._start = liblsl.clock()

    def send(self, block: Run) -> None:
        rate = self._playlist.rate
        self._signal.push(block.samples, self._start + (self._sent + len(block.samples)) / rate)
        for at, label in block.markers:
            self._markers.push_text(label, self._start + (self._sent + at + 1) / rate)
        self._sent += len(block.samples)


class RdaAmplifier:
    """BrainVision Recorder's Remote Data Access. It has no timestamps, so it can run at any speed."""

    SIGNATURE = uuid.UUID("4358458e-c996-4c86-af4a-98bbf6c91450").bytes_le
    START, FLOAT_DATA = 1, 4

    def __init__(self, playlist: Playlist) -> None:
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._playlist = playlist
        self._blocks = 0
        self.options = ["--source", f"rda:127.0.0.1:{self._listener.getsockname()[1]}"]

    def connect(self) -> None:
        self._listener.settimeout(liblsl.WAIT_SECONDS)
        self._client, _ = self._listener.accept()
        self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        count = len(self._playlist.channels)
        head = struct.pack(f"<id{count}d", count, 1e6 / self._playlist.rate, *[1.0] * count)
        self._write(self.START, head + "".join(f"{name}\0" for name in self._playlist.channels).encode())

    def send(self, block: Run) -> None:
        self._blocks += 1
        body = struct.pack("<III", self._blocks, len(block.samples), len(block.markers)) + block.samples.tobytes()
        for at, label in block.markers:
            text = f"Comment\0{label}\0".encode()
            body += struct.pack("<iiii", 16 + len(text), at, 1, -1) + text
        self._write(self.FLOAT_DATA, body)

    def _write(self, kind: int, body: bytes) -> None:
        self._client.sendall(self.SIGNATURE + struct.pack("<ii", 24 + len(body), kind) + body)
