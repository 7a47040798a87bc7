#!/usr/bin/python3
"""A replica gateway driver that keeps each chunk as a file. Its config is {"folder": "..."}; see docs/drivers.md."""
import json
import os
import sys
from pathlib import Path
from typing import Any


def receive() -> tuple[dict[str, Any], bytes]:
    line = sys.stdin.buffer.readline()
    if not line:
        sys.exit()
    fields = json.loads(line)
    data = sys.stdin.buffer.read(fields["size"])
    if len(data) < fields["size"]:
        sys.exit()
    return fields, data


def answer(status: str, data: bytes = b"", **fields: Any) -> None:
    sys.stdout.buffer.write(json.dumps({"status": status, "size": len(data), **fields}).encode() + b"\n" + data)
    sys.stdout.buffer.flush()


def read(file: Path, _: bytes) -> bytes:
    return file.read_bytes()


def write(file: Path, chunk: bytes) -> bytes:
    draft = file.with_name(f".{os.getpid()}")
    with draft.open("wb") as out:
        out.write(chunk)
        out.flush()
        os.fsync(out.fileno())
    draft.replace(file)
    folder = os.open(file.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
    return b""


def delete(file: Path, _: bytes) -> bytes:
    file.unlink()
    return b""


def main() -> None:
    methods = {"read": read, "write": write, "delete": delete}
    greeting, _ = receive()
    folder = Path(greeting["config"]["folder"])
    answer("ok", methods=list(methods))
    while True:
        request, chunk = receive()
        try:
            answer("ok", methods[sys.argv[1]](folder / f"{request['kind']}-{request['id']}", chunk))
        except OSError as error:
            missing = isinstance(error, FileNotFoundError) and folder.is_dir()
            answer("missing" if missing else "error", message=str(error))


if __name__ == "__main__":
    main()
