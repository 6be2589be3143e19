"""`bci serve` under load: latency with a console and ten more clients, disarming, and a thousand runs.

Linux only; about six minutes. It needs Chromium. An argument names an installed bci.
"""

import contextlib
import os
import random
import secrets
import shutil
import signal
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import common

sys.path.insert(0, str(common.ROOT / "clients/python"))
from bci_client import BciClient, BciError, Json, Subscription  # noqa: E402

SOURCE = "sim:channels=64,rate=1000"
TOPICS = ["decisions", "feedback", "commands", "phases", "quality", "traces", "status", "messages"]
WARM_SECONDS, TIMED_SECONDS, DISARMS, RUNS = 25, 120, 100, 1000
BUILT = ["dotnet", str(common.ROOT / "src/Bci.Cli/bin/Release/net10.0/bci.dll")]
TOKEN = secrets.token_urlsafe()


@contextlib.contextmanager
def running(command: list[str], environment: dict[str, str] | None = None) -> Iterator[subprocess.Popen[bytes]]:
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, env=environment, stdout=quiet, stderr=quiet, start_new_session=True) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port: int = listener.getsockname()[1]
        return port


def calibrate(bci: BciClient, data: Path) -> None:
    """Gives the service a real person's model."""
    while True:
        with contextlib.suppress(BciError):
            bci.call("PUT", "participant", {"id": "S002"})
            break
        time.sleep(0.2)

    names = [f"S002R{run:02}.edf" for run in (4, 8, 12)]
    for name in names:
        shutil.copy(common.DATA / "physionet" / name, data)
    order = {"recordings": names, "classes": ["left", "right"], "cues": {"left": "T1", "right": "T2"}, "rest": "T0"}
    bci.call("POST", "calibrations", order)
    while bci.status()["last"] is None:
        time.sleep(0.2)


def stuck_client(port: int) -> socket.socket:
    """Subscribes to everything and never reads."""
    client = socket.socket()
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    client.connect(("127.0.0.1", port))
    lines = [
        f"GET /api/ws?topics={','.join(TOPICS)} HTTP/1.1",
        f"Host: 127.0.0.1:{port}",
        f"Authorization: Bearer {TOKEN}",
        "Connection: Upgrade",
        "Upgrade: websocket",
        "Sec-WebSocket-Version: 13",
        f"Sec-WebSocket-Key: {'A' * 22}==",
    ]
    client.sendall("\r\n".join([*lines, "", ""]).encode())
    return client


def read_all(port: int) -> None:
    """Eight clients, in a process apart from the one that is timed."""
    bci = BciClient(os.environ["BCI_TOKEN"], f"http://127.0.0.1:{port}")
    for topics in [TOPICS] + [["decisions", "feedback", "commands", "phases"]] * 7:
        threading.Thread(target=all, args=(bci.subscribe(*topics),)).start()


def next_frame(decisions: Subscription) -> Json:
    frame = decisions.receive(timeout=5)
    if frame is None:
        raise SystemExit("No decision has come for 5 s.")
    return frame


def percentiles(values_ms: list[float]) -> str:
    cuts = statistics.quantiles(values_ms, n=100, method="inclusive")
    return f"p50 {cuts[49]:.2f} ms, p99 {cuts[98]:.2f} ms, max {max(values_ms):.2f} ms"


def time_decisions(bci: BciClient, port: int) -> None:
    bci.call("POST", "runs", {"model": "current"})
    time.sleep(WARM_SECONDS)
    bci.stop()
    bci.call("POST", "runs", {"model": "current"})

    # The service drops a stuck client after a minute without a pong, so another takes its place.
    delays_ms = []
    with bci.subscribe("decisions") as decisions:
        for _ in range(TIMED_SECONDS // 40):
            with stuck_client(port):
                end = time.time() + 40
                while time.time() < end:
                    made = next_frame(decisions)["time"]
                    delays_ms.append(1000 * (time.time() - made))
                clients = bci.status()["clients"]

    figures = bci.stop()["figures"]
    latency = figures["latencyMs"]
    common.row("Clients, with the console and a stuck one", clients)
    common.row("Decoder", ", ".join(f"{name} {value:.2f} ms" for name, value in latency.items()))
    common.row("Its steps, p99", ", ".join(f"{name} {ms['p99']:.2f} ms" for name, ms in figures["stepsMs"].items()))
    common.row("Allocated by the decoder", f"{figures['allocatedBytesPerHop']:g} bytes a hop")
    common.row(f"From a decision to a Python client, {len(delays_ms)} times", percentiles(delays_ms))


def time_disarming(bci: BciClient) -> None:
    bci.call("POST", "runs", {"model": "current"})
    delays_ms, most_armed = [], 0
    with bci.subscribe("decisions") as decisions:
        for _ in range(DISARMS):
            bci.arm()
            while not next_frame(decisions)["data"]["armed"]:
                pass
            time.sleep(random.uniform(0, 0.0625))
            asked = time.time()
            bci.disarm()
            armed_since = 0
            while (frame := next_frame(decisions))["data"]["armed"]:
                armed_since += frame["time"] > asked
            delays_ms.append(1000 * (frame["time"] - asked))
            most_armed = max(most_armed, armed_since)

    bci.stop()
    common.row(f"From sending `disarm` to the first disarmed decision, {DISARMS} times", percentiles(delays_ms))
    common.row("Most decisions that were still armed after it was sent", most_armed)


def count_resources(bci: BciClient, pid: int) -> None:
    common.header("Runs", "Resident memory, MB", "Threads", "Descriptors")
    for run in range(1, RUNS + 1):
        bci.call("POST", "runs", {"model": "current"})
        bci.stop()
        if run in (10, 100) or run % 250 == 0:
            time.sleep(1)
            status = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
            megabytes = int(status["VmRSS"].split()[0]) // 1024
            common.row(run, megabytes, int(status["Threads"]), len(os.listdir(f"/proc/{pid}/fd")))


def main() -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        port, data = free_port(), Path(folder, "data")
        address = f"http://127.0.0.1:{port}"
        environment = {**os.environ, "BCI_TOKEN": TOKEN, "BCI_STATE": folder}
        options = ["--source", SOURCE, "--port", str(port), "--data", str(data), "--headless", "--lsl", "none"]
        browser = ["chromium", "--headless", "--disable-gpu", "--disable-background-networking", "--no-first-run"]
        browser += ["--disable-component-update", "--remote-debugging-port=0", f"--user-data-dir={folder}/browser"]
        browser += ["--window-size=1280,900", f"{address}/#token={TOKEN}&page=signal"]
        browser += ["--no-sandbox"] if os.geteuid() == 0 else []
        bci = BciClient(TOKEN, address)
        with running([*(sys.argv[1:] or BUILT), "serve", *options], environment) as service:
            calibrate(bci, data)
            with running(browser), running([sys.executable, __file__, "--read", str(port)], environment):
                common.header(f"`auto` on {SOURCE}", "Measured")
                time_decisions(bci, port)
                time_disarming(bci)
            print()
            count_resources(bci, service.pid)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--read"]:
        read_all(int(sys.argv[2]))
    else:
        main()
