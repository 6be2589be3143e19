"""A client of `bci serve`. Copy this file into your project; it needs Python 3.10 and the package websockets 15."""

import json
import time
import urllib.error
import urllib.request
from collections.abc import Iterator, Sequence
from types import TracebackType
from typing import Any

from websockets.sync.client import ClientConnection, connect

Json = dict[str, Any]


class BciError(Exception):
    """The service has refused a request, or could not be reached. The message can be shown as it is."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status  # 0 if nothing answered


class Subscription:
    """The frames of a WebSocket. Each has the keys topic, sequence, time and data."""

    # A command that has waited this long is no longer what the person means.
    OLDEST_COMMAND_SECONDS = 1.0

    def __init__(self, socket: ClientConnection) -> None:
        self._socket = socket

    def receive(self, timeout: float | None = None) -> Json | None:
        """The next frame, or None if none comes in time. A timeout of 0 suits a game's loop."""
        while True:
            try:
                frame: Json = json.loads(self._socket.recv(timeout))
            except TimeoutError:
                return None
            is_old = time.time() - frame["time"] > self.OLDEST_COMMAND_SECONDS
            if not (frame["topic"] == "commands" and is_old):
                return frame

    def __iter__(self) -> Iterator[Json]:
        return iter(self.receive, None)

    def __enter__(self) -> "Subscription":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        self._socket.close()


class BciClient:
    """Calls the routes that /api/openapi.json describes."""

    def __init__(self, token: str, address: str = "http://127.0.0.1:8750") -> None:
        self._address = address.rstrip("/")
        self._headers = {"Authorization": f"Bearer {token}"}
        # A proxy would get to see the token.
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def call(self, method: str, route: str, body: Json | None = None) -> Any:
        """Calls any route, named without /api/, and returns its JSON."""
        request = urllib.request.Request(
            f"{self._address}/api/{route}",
            data=None if body is None else json.dumps(body).encode(),
            headers={**self._headers, "Content-Type": "application/json"},
            method=method,
        )
        try:
            with self._opener.open(request) as response:
                return json.load(response)
        except urllib.error.HTTPError as refusal:
            is_json = refusal.headers.get_content_type() == "application/json"
            raise BciError(json.load(refusal)["error"] if is_json else refusal.reason, refusal.code) from None
        except OSError as failure:
            raise BciError(f"No service answers at {self._address}. Start one with 'bci serve'.", 0) from failure

    def subscribe(self, *topics: str, disarm_on_close: bool = False) -> Subscription:
        """With disarm_on_close, the outputs are disarmed when this program ends or is cut off."""
        query = f"topics={','.join(topics)}&disarmOnClose={str(disarm_on_close).lower()}"
        url = f"{self._address.replace('http', 'ws', 1)}/api/ws?{query}"
        # A full queue would stop the answers to the service's pings, and so count as a disconnection.
        return Subscription(connect(url, additional_headers=self._headers, proxy=None, max_queue=4096))

    def status(self) -> Json:
        return self.call("GET", "status")

    def arm(self) -> None:
        self.call("POST", "arm")

    def disarm(self) -> None:
        self.call("POST", "disarm")

    def stop(self) -> Json:
        """Ends the run, and returns how it went."""
        return self.call("POST", "stop")["last"]

    def start_training(self, classes: Sequence[str], control: str = "cued") -> None:
        """Starts a recorded run whose trials this program cues."""
        self.call("POST", "training", {"classes": list(classes), "control": control})

    def cue(self, name: str, seconds: float = 4) -> int:
        """Call it as the cue is shown. Returns the trial's number."""
        return self.call("POST", "training/trials", {"class": name, "seconds": seconds})["number"]

    def wait_for_trial(self, number: int) -> Json:
        """Returns the trial's state and outcome once it has ended."""
        return self.call("GET", f"training/trials/{number}/end")

    def discard(self, number: int) -> None:
        self.call("POST", f"training/trials/{number}/discard")

    def train(self) -> Json:
        """Returns the verdict. A usable model has taken over by then."""
        return self.call("POST", "training/train")
