#!/usr/bin/python3
"""Notes every start and call in the file "calls", and misbehaves as a chunk's id tells it to."""
import json
import os
import sys
import time
from pathlib import Path
from typing import Any

VERSION = "one"
METHOD = sys.argv[1]


def answer(status: str, data: bytes = b"", **fields: Any) -> None:
    sys.stdout.buffer.write(json.dumps({"status": status, "size": len(data), **fields}).encode() + b"\n" + data)
    sys.stdout.buffer.flush()


def note(**fields: Any) -> None:
    with open("calls", "a") as calls:
        calls.write(json.dumps({"method": METHOD, "pid": os.getpid(), "version": VERSION, **fields}) + "\n")


greeting = json.loads(sys.stdin.buffer.readline())
note(started=greeting)
answer("ok", methods=["read", "write", "delete", *greeting["config"].get("optional", [])])
for line in sys.stdin.buffer:
    request = json.loads(line)
    chunk = sys.stdin.buffer.read(request["size"])
    note(**request)
    name = request.get("id", request.get("old_path"))
    file = Path(f"stored-{name}")
    while name.startswith("wait") and not Path("go").exists():
        time.sleep(0.01)
    if name == "crash":
        os._exit(3)
    elif name == "babble":
        print("hello", flush=True)
    elif name == "error" or Path("broken").exists():
        answer("error", message=f"the storage refuses {greeting['secrets']['password']}")
    elif METHOD in ("serialize", "deserialize"):
        answer("ok", chunk[::-1])
    elif METHOD == "write":
        file.write_bytes(chunk)
        answer("ok")
    elif not file.exists():
        answer("missing")
    elif METHOD == "read":
        answer("ok", file.read_bytes())
    else:
        if METHOD == "delete":
            file.unlink()
        answer("ok")
