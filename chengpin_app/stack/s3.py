"""A local S3 server: SeaweedFS."""

import os
import secrets
from pathlib import Path
from typing import Self

import boto3
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from chengpin_app.stack.s3_secrets import inner_secrets
from chengpin_app.stack.seaweedfs import flags_of, program_for
from chengpin_app.stack.server import HOST, Server, bypassing_proxies, environment, free_ports

KEY_ID = "chengpin"
_PATIENCE = 2
"""Left to itself it may linger for 40 s, with everything already on the disk."""
_LATER_FLAGS = ("-s3.port.lance=0", "-filer.disableHttp")
"""Where a build lacks the last, the filer answers HTTP, but only to a token that `inner_secrets` signs."""
_PORTS = [f"{part}.port{kind}" for part in ("s3", "master", "volume", "filer") for kind in ("", ".grpc")]


class LocalS3:
    """Can be stopped and started again, at the same address and with the same data."""

    def __init__(self, folder: Path, bucket: str = "chengpin", *, port: int = 0, secret: str = "") -> None:
        self.folder, self.bucket = folder.resolve(), bucket
        self._ports = dict(zip(_PORTS, free_ports(len(_PORTS)), strict=True))
        self._ports["s3.port"] = port or self._ports["s3.port"]
        self._credentials = {"AWS_ACCESS_KEY_ID": KEY_ID, "AWS_SECRET_ACCESS_KEY": secret or secrets.token_hex(16)}
        self._server: Server | None = None
        self.endpoint = f"http://{HOST}:{self._ports['s3.port']}"

    @property
    def variables(self) -> dict[str, str | None]:
        """Point boto3 here, and away from any account that the user has set up."""
        return {
            **self._credentials,
            **bypassing_proxies(),
            **dict.fromkeys(["AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3"], self.endpoint),
            **dict.fromkeys(["AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE"], os.devnull),
            **dict.fromkeys(
                ["AWS_PROFILE", "AWS_DEFAULT_PROFILE", "AWS_SESSION_TOKEN", "AWS_IGNORE_CONFIGURED_ENDPOINT_URLS"]
            ),
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "CHENGPIN_S3_ADDRESSING": "path",
        }

    @property
    def servers(self) -> list[Server]:
        return [self._server] if self._server else []

    @property
    def _sockets(self) -> list[Path]:
        """It puts them there whatever TMPDIR says, and leaves them."""
        names = {flag.replace(".port", "").replace(".", "-"): port for flag, port in self._ports.items()}
        return [Path(f"/tmp/seaweedfs-{name}-{port}.sock") for name, port in names.items()]

    def start(self) -> None:
        program = program_for(self.folder)
        command = [
            *(program, "server", f"-dir={self.folder}", f"-ip={HOST}", f"-ip.bind={HOST}", "-s3"),
            *(f"-{flag}={port}" for flag, port in self._ports.items()),
            *("-master.telemetry=false", "-master.peers=none", "-master.volumeSizeLimitMB=1024"),
            *("-s3.port.iceberg=0", "-disableHttp"),
            *(flag for flag in _LATER_FLAGS if flag.partition("=")[0] in flags_of(program)),
            *("-volume.max=0", "-volume.preStopSeconds=0", "-volume.minFreeSpace=200MiB"),
        ]
        variables = self._credentials | inner_secrets(self.folder)
        log = self.folder / "seaweedfs.log"
        # The mask keeps other users from its Unix sockets.
        self._server = Server(
            "SeaweedFS", command, variables, log, patience=_PATIENCE, litter=self._sockets, umask=0o077
        )
        try:
            self._server.wait_until(self._takes_writes)
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        if self._server:
            self._server.stop(_PATIENCE)

    def _takes_writes(self) -> bool:
        with environment(self.variables):
            client = boto3.Session().client("s3", config=Config(retries={"total_max_attempts": 1}, read_timeout=10))
        try:
            if self.bucket not in [bucket["Name"] for bucket in client.list_buckets()["Buckets"]]:
                client.create_bucket(Bucket=self.bucket)
            client.put_object(Bucket=self.bucket, Key=".ready", Body=b"ready")
            client.delete_object(Bucket=self.bucket, Key=".ready")
        except (BotoCoreError, ClientError):
            return False
        return True

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
