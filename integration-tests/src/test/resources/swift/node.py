"""Runs one piece of real Swift on a test cluster's conf file.

node.py serve CONF       the account or container server, until standard input ends
node.py replicate CONF   one pass of its replicator, with a file copy in place of rsync
node.py audit CONF       one pass of its auditor; fails if any database does
"""
import importlib
import logging
import os
import shutil
import socket
import sys
import threading
from pathlib import Path
from typing import Any

from swift.common import storage_policy, utils

VERB, CONF = sys.argv[1], Path(sys.argv[2])
KIND = CONF.name.split("-")[0]
utils.set_swift_dir(str(CONF.parent))
storage_policy.reload_storage_policies()
logging.basicConfig(level=logging.WARNING)
setattr(logging.getLogger(), "statsd_client", None)
LOG = utils.LogAdapter(logging.getLogger(), KIND)


def part(module: str, suffix: str, section: str) -> Any:
    made = getattr(importlib.import_module(f"swift.{KIND}.{module}"), KIND.title() + suffix)
    return made(utils.readconf(str(CONF), section), logger=LOG)


def serve() -> None:
    import eventlet.wsgi
    from swift.common.http_protocol import SwiftHttpProtocol

    def leave_with_parent() -> None:
        sys.stdin.read()
        os._exit(0)

    app = part("server", "Controller", f"app:{KIND}-server")
    port = int(utils.readconf(str(CONF), f"app:{KIND}-server")["bind_port"])
    listener = eventlet.listen(("127.0.0.1", port))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    threading.Thread(target=leave_with_parent, daemon=True).start()
    print("ready", flush=True)
    eventlet.wsgi.server(listener, app, protocol=SwiftHttpProtocol, log_output=False)


def replicate() -> None:
    def copy(source: str, destination: str, **_: object) -> bool:
        shutil.copyfile(source, destination)
        return True

    replicator = part("replicator", "Replicator", f"{KIND}-replicator")
    replicator.rsync_module = f"{CONF.parent}/node-{{meta}}"
    replicator._rsync_file = copy
    replicator.run_once()
    sys.exit(replicator.stats["failure"])


def audit() -> None:
    auditor = part("auditor", "Auditor", f"{KIND}-auditor")
    auditor.run_once()
    sys.exit(auditor.failures or not auditor.passes)


{"serve": serve, "replicate": replicate, "audit": audit}[VERB]()
