"""A `dev` cluster on loopback for a benchmark's own use, and a client for it."""
import http.client
import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

LAUNCHER = Path(__file__).resolve().parent.parent / "needletail"
SWIFT_PEER, SWIFT_PORT = str(LAUNCHER.parent / ".ci/swift-peer"), 18080
S3_PEERS = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "s3-peer"
S3_PORTS, ACCESS_KEY, SECRET_KEY = {"minio": 19000, "seaweed": 19020}, "peeraccess", "peersecret"
POLICY, POLICY_INDEX = "rep3", 0
DAEMON_SECTION = re.compile(r"^\[(?:object|container|account|health)-\w+]\n(?:[^[\n].*\n|\n)*", re.MULTILINE)
LOGBACK = """<configuration>
  <appender name="file" class="ch.qos.logback.core.FileAppender">
    <file>{file}</file><encoder><pattern>%msg%n</pattern></encoder>
  </appender>
  <logger name="{logger}" level="DEBUG"><appender-ref ref="file"/></logger>
  <root level="OFF"/>
</configuration>"""


class Client:
    def __init__(self, port: int, headers: dict[str, str]) -> None:
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)
        self.headers = headers

    def call(self, method: str, path: str, body: bytes = b"") -> tuple[http.client.HTTPResponse, bytes]:
        self.connection.request(method, path, body, self.headers)
        reply = self.connection.getresponse()
        data = reply.read()
        if reply.status // 100 != 2:
            sys.exit(f"{method} {path} answered {reply.status}: {data[:200]!r}")
        return reply, data

    def close(self) -> None:
        self.connection.close()


class Cluster:
    def __init__(self, folder: Path, port: int) -> None:
        self.folder, self.port = folder, port
        with closing(Client(port, {"X-Auth-User": "test:tester", "X-Auth-Key": "testing"})) as client:
            reply, _ = client.call("GET", "/auth/v1.0")
        self.token = reply.headers["X-Auth-Token"]
        self.account = reply.headers["X-Storage-Url"].rsplit("/", 1)[1]

    def proxy(self) -> closing[Client]:
        return closing(Client(self.port, {"X-Auth-Token": self.token, "X-Storage-Policy": POLICY}))

    def databases(self, node: str = "*") -> set[Path]:
        return set(self.folder.glob(f"node-{node}/*/containers/*/*/*/*.db"))


@contextmanager
def dev_cluster(parent: Path, port: int, daemons: dict[str, str] | None = None, verbose: str = "",
                disk_format: str = "needletail") -> Iterator[Cluster]:
    """Runs no daemon but those given, as a section for the confs that a pattern matches.

    The class named by `verbose` logs everything, to `verbose.log` in the cluster's folder, and the others nothing.
    """
    with tempfile.TemporaryDirectory(dir=parent) as temporary:
        folder = Path(temporary, "cluster")
        with running(folder, port, "", "--no-daemons", "--disk-format", disk_format):
            pass
        for conf in folder.glob("etc/*.conf"):
            sections = [section for pattern, section in (daemons or {}).items() if conf.match(pattern)]
            conf.write_text("\n".join([DAEMON_SECTION.sub("", conf.read_text()), *sections]))
        logging = folder / "logback.xml"
        logging.write_text(LOGBACK.format(file=folder / "verbose.log", logger=verbose))
        with running(folder, port, f"-Dlogback.configurationFile={logging}" if verbose else ""):
            yield Cluster(folder, port)


@contextmanager
def running(folder: Path, port: int, java_options: str, *flags: str) -> Iterator[int]:
    """Gives the process id."""
    with launched(folder.with_name("output"), {"JAVA_OPTS": f"{os.environ.get('JAVA_OPTS', '')} {java_options}"},
                  "dev", "--dir", str(folder), "--port", str(port), *flags) as pid:
        yield pid


@contextmanager
def store(folder: Path, port: int) -> Iterator[int]:
    """`start` on six folders. Gives the process id."""
    folder.mkdir(exist_ok=True)
    settings = {"NEEDLETAIL_ACCESS_KEY": ACCESS_KEY, "NEEDLETAIL_SECRET_KEY": SECRET_KEY, "XDG_STATE_HOME": str(folder)}
    with launched(folder / "output", settings, "start", *(f"{folder}/d{n}" for n in range(1, 7)), "--port", str(port)) as pid:
        yield pid


@contextmanager
def launched(log: Path, settings: dict[str, str], *arguments: str) -> Iterator[int]:
    environment = os.environ | settings
    with log.open("w") as output:
        process = subprocess.Popen([str(LAUNCHER), *arguments], stdout=output, stderr=subprocess.STDOUT, env=environment)
    try:
        deadline = time.monotonic() + 300
        while not re.search("ST_AUTH|Ready at", log.read_text()):
            if process.poll() is not None or time.monotonic() > deadline:
                sys.exit(f"The cluster did not start:\n{log.read_text()}")
            time.sleep(0.02)
        yield process.pid
    finally:
        process.terminate()
        process.wait()


@contextmanager
def swift_peer(folder: Path) -> Iterator[None]:
    """Real Swift, set up for benchmarks."""
    if is_listening(SWIFT_PORT):
        sys.exit(f"Port {SWIFT_PORT} is in use, and swift-peer needs it: stop the other peer first")
    try:
        subprocess.run([SWIFT_PEER, "up", str(folder), "--tuned"], stdout=subprocess.DEVNULL, check=True)
        yield
    finally:
        subprocess.run([SWIFT_PEER, "down", str(folder)], stdout=subprocess.DEVNULL, check=False)


@contextmanager
def s3_peer(kind: str, folder: Path) -> Iterator[int]:
    """MinIO with 4+2 on six folders, or SeaweedFS with one copy, from conda-forge. Gives the process id."""
    if not (S3_PEERS / "bin/minio").exists():
        subprocess.run(["micromamba", "create", "-qy", "-p", S3_PEERS, "-c", "conda-forge", "minio-server", "seaweedfs"], check=True)
    folder.mkdir()
    port, users = S3_PORTS[kind], folder / "s3.json"
    users.write_text(json.dumps({"identities": [
        {"name": "peer", "actions": ["Admin"], "credentials": [{"accessKey": ACCESS_KEY, "secretKey": SECRET_KEY}]}]}))
    command = (f"minio server --quiet --address 127.0.0.1:{port} {folder}/d{{1...6}}" if kind == "minio" else
               f"weed server -dir={folder} -ip=127.0.0.1 -ip.bind=127.0.0.1 -master.port={port + 1} -volume.port={port + 2}"
               f" -filer.port={port + 3} -s3 -s3.port={port} -s3.port.iceberg=0 -s3.config={users} -volume.max=0"
               " -master.volumeSizeLimitMB=512 -master.telemetry=false").split()
    settings = {"MINIO_ROOT_USER": ACCESS_KEY, "MINIO_ROOT_PASSWORD": SECRET_KEY, "MINIO_UPDATE": "off", "MINIO_BROWSER": "off",
                "MINIO_CI_CD": "1", "MINIO_STORAGE_CLASS_STANDARD": "EC:2"}
    with (folder / "log").open("w") as log, subprocess.Popen(
            [S3_PEERS / "bin" / command[0], *command[1:]], stdout=log, stderr=log, cwd=folder, env=os.environ | settings) as process:
        try:
            while not is_listening(port):
                if process.poll() is not None:
                    sys.exit(f"{kind} did not start:\n{(folder / 'log').read_text()}")
                time.sleep(0.2)
            # They listen before their drives are ready.
            time.sleep(5)
            yield process.pid
        finally:
            process.kill()


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
