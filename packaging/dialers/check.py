#!/usr/bin/env python3
"""Usage: check.py NUMBER. Exits 0 if it is an emergency number, and 1 if not."""
import json
import os
import re
import socket
import sys


def is_emergency(number):
    request = {"method": "ue.emergency.Dialer.Check", "parameters": {"number": number}}
    try:
        with socket.socket(socket.AF_UNIX) as s:
            s.settimeout(2)
            s.connect(os.environ.get("UE_EMERGENCYD_SOCKET") or "/run/ue-emergencyd/socket")
            s.sendall(json.dumps(request).encode() + b"\0")
            s.shutdown(socket.SHUT_WR)
            return json.loads(s.makefile("rb").read().rstrip(b"\0"))["parameters"]["emergency"]
    except (OSError, ValueError, KeyError):  # no daemon
        return re.sub(r"[ ().-]", "", number) in ("112", "911")


if __name__ == "__main__":
    sys.exit(0 if is_emergency(sys.argv[1]) else 1)
