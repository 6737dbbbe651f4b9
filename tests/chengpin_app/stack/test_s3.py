"""Every port of a SeaweedFS that the test itself started, asked without keys."""

import os
import shlex
import socket
import ssl
import stat
import subprocess
import sys
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import boto3
import httpx
import psutil
import pytest

from chengpin_app.stack import s3
from chengpin_app.stack.s3 import LocalS3
from chengpin_app.stack.seaweedfs import packaged
from chengpin_app.stack.server import HOST, Server
from tests.test_infra import SERVICES

SCAN = b"the only copy of a scan " * 1000
READS = ["/", "/status", "/cluster/status", "/dir/status", "/ui/index.html", "/chengpin/a", "/buckets/chengpin/a"]
WRITES = [
    ("GET", "/col/delete?collection=chengpin"),
    ("GET", "/dir/assign"),
    ("POST", "/submit"),
    ("POST", "/.tus/buckets/chengpin/b"),
    ("POST", "/?Action=CreateAccessKey"),
    *((method, f"{root}/chengpin/a") for method in ("PUT", "DELETE") for root in ("", "/buckets")),
    ("DELETE", "/chengpin"),
]
HTTP2_GREETING = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + bytes([0, 0, 0, 4, 0, 0, 0, 0, 0])


def client_of(server):
    keys = {name.lower(): server.variables[name] for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY")}
    return boto3.client("s3", endpoint_url=server.endpoint, **keys)


def as_compose_starts_it(name, command, variables, log, **options):
    """Its entrypoint and flags, on this test's folder and ports. The packaged copy is the image's build."""
    own = [flag for flag in command if flag.startswith("-dir=") or (".port" in flag and not flag.endswith("=0"))]
    flags = [*shlex.split(SERVICES["s3"]["command"])[1:], *own, f"-s3.ip.bind={HOST}", "-volume.minFreeSpace=200MiB"]
    keys = {name: value for name, value in variables.items() if name.startswith("AWS_")}

    def here(words):
        return [word.replace("/secrets", str(log.parent / "secrets")).replace("$$", "$") for word in words]

    subprocess.run([sys.executable, *here(SERVICES["secrets"]["command"].split()[1:])], check=True)
    return Server(name, [*here(SERVICES["s3"]["entrypoint"]), packaged(), *flags], keys, log, **options)


def as_0_3_1_started_it(name, command, variables, log, **options):
    keys = {name: value for name, value in variables.items() if name.startswith("AWS_")}
    return Server(name, [flag for flag in command if flag != "-disableHttp"], keys, log, **options)


def speaks_grpc(port, tls):
    """Whether it answers HTTP/2's greeting with its settings."""
    with suppress(OSError), ExitStack() as stack:
        connection = stack.enter_context(socket.create_connection((HOST, port), 30))
        if tls:
            context = ssl.create_default_context()
            context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
            context.set_alpn_protocols(["h2"])
            connection = stack.enter_context(closing(context.wrap_socket(connection)))
        connection.sendall(HTTP2_GREETING)
        return connection.recv(9)[3:4] == b"\4"
    return False


def open_ports(server, requests):
    """What each port answers to a stranger. An empty answer to /status says only that the server is up."""
    sockets = psutil.Process(server.servers[0].process.pid).net_connections("inet")
    listening = [own.laddr for own in sockets if own.status == psutil.CONN_LISTEN or own.type == socket.SOCK_DGRAM]
    assert len(listening) >= 8 and {address.ip for address in listening} == {HOST}
    found = {}
    with httpx.Client(trust_env=False, verify=False, timeout=30) as web:
        for _, port in listening:
            if speaks_grpc(port, tls=False) or speaks_grpc(port, tls=True):
                found.setdefault(port, []).append("gRPC")
            for scheme, (method, path) in ((scheme, request) for scheme in ("http", "https") for request in requests):
                with suppress(httpx.TransportError):
                    answer = web.request(method, f"{scheme}://{HOST}:{port}{path}")
                    if answer.status_code < 400 and (path != "/status" or answer.content):
                        found.setdefault(port, []).append(f"{method} {path}")
    return found


@pytest.mark.parametrize("start", [Server, as_compose_starts_it], ids=["up", "compose"])
def test_no_port_serves_or_changes_data_without_keys(tmp_path, monkeypatch, start):
    monkeypatch.setattr(s3, "Server", start)
    with LocalS3(tmp_path) as server:
        client = client_of(server)
        client.put_object(Bucket="chengpin", Key="a", Body=SCAN)
        assert open_ports(server, [*(("GET", path) for path in READS), *WRITES]) == {}
        assert [entry["Key"] for entry in client.list_objects_v2(Bucket="chengpin")["Contents"]] == ["a"]
        assert client.get_object(Bucket="chengpin", Key="a")["Body"].read() == SCAN


def test_what_an_earlier_release_stored_opens_and_its_ports_were_open(tmp_path, monkeypatch):
    large = os.urandom(9 << 20)  # in several chunks
    # A build that is named and cannot open the data is refused. One on PATH is passed over.
    if named := os.environ.get("CHENGPIN_WEED"):
        monkeypatch.setenv("PATH", str(Path(named).parent), prepend=os.pathsep)
        monkeypatch.delenv("CHENGPIN_WEED")
    with monkeypatch.context() as patch:
        patch.setattr(s3, "Server", as_0_3_1_started_it)
        patch.setattr(s3, "program_for", lambda folder: packaged())
        with LocalS3(tmp_path) as old:
            client_of(old).put_object(Bucket="chengpin", Key="书/1.tif", Body=large)
            found = list(open_ports(old, [("GET", "/dir/status"), ("GET", "/status")]).values())
            assert found.count(["gRPC"]) == 4 and ["GET /dir/status"] in found and ["GET /status"] in found
    with LocalS3(tmp_path) as server:
        client_of(server).copy_object(Bucket="chengpin", Key="copy", CopySource="chengpin/书/1.tif")
        for key in ("书/1.tif", "copy"):
            assert client_of(server).get_object(Bucket="chengpin", Key=key)["Body"].read() == large


def test_its_sockets_and_secrets_are_the_users_own_and_the_sockets_go_with_it(tmp_path):
    with LocalS3(tmp_path) as server:
        sockets = psutil.Process(server.servers[0].process.pid).net_connections("unix")
        paths = {Path(own.laddr) for own in sockets if own.laddr}
        assert {stat.S_IMODE(path.stat().st_mode) & 0o077 for path in [*paths, tmp_path / "inner.pem"]} == {0}
    assert paths and not any(path.exists() for path in paths)
