"""Prints the commands that `bci demo --udp 5005` sends. Usage: python udp_client.py [PORT]"""

import json
import socket
import sys


def main(port: int) -> None:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", port))
        listener.settimeout(0.25)  # Decisions come 16 times a second, so silence means stop.
        last_state = ""
        while True:
            try:
                decision = json.loads(listener.recv(4096))
            except TimeoutError:
                decision = {"state": "stale", "command": None}
            if decision["state"] != last_state:
                last_state = decision["state"]
                print(last_state, flush=True)
            if decision["command"] is not None:
                print("command:", decision["command"], flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 5005)
