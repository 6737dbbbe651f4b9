"""A child process that serves, on loopback unless it is given another address."""

import os
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from ipaddress import ip_address
from pathlib import Path

import psutil

from chengpin.core.errors import BadInput, ChengpinError
from chengpin.core.messages import Catalogue
from chengpin_app.stack import keeper
from chengpin_app.stack.keeper_process import remove

message = Catalogue(__name__)

HOST = "127.0.0.1"
LOG_BYTES = 20 << 20
_sheltered = ContextVar("sheltered", default=False)


@dataclass(frozen=True)
class Address:
    host: str
    """What is bound."""
    port: int
    known_as: str = ""
    """The name that other machines reach it by."""

    @property
    def everywhere(self) -> bool:
        return self.host in ("0.0.0.0", "::")

    @property
    def is_loopback(self) -> bool:
        try:
            return ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    @property
    def local(self) -> str:
        """How this machine reaches it."""
        return {"0.0.0.0": HOST, "::": "::1"}.get(self.host, self.host)

    @property
    def name(self) -> str:
        return self.known_as or (socket.gethostname() if self.everywhere else self.host)

    @property
    def url(self) -> str:
        return f"http://[{self.name}]:{self.port}" if ":" in self.name else f"http://{self.name}:{self.port}"

    def listen(self) -> socket.socket:
        try:
            family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
            return socket.create_server((self.host, self.port), family=family)
        except (OSError, OverflowError) as error:
            raise BadInput.of(f"{self.host}:{self.port}", message("server.cannot-listen", error=error)) from error


def free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server((HOST, 0))) for _ in range(count)]
        return [held.getsockname()[1] for held in sockets]


class Server:
    def __init__(
        self,
        name: str,
        command: list[str],
        variables: Mapping[str, str],
        log: Path,
        *,
        patience: float = 5,
        litter: Sequence[Path] = (),
        umask: int = -1,
    ) -> None:
        """If this process is killed, the server has `patience` seconds to stop. `litter` is removed after it."""
        self.name, self.log, self._litter, self._kept = name, log, litter, ExitStack()
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("ab") as output:
            self.process = subprocess.Popen(
                command,
                env={**os.environ, **variables},
                cwd=log.parent,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=_sheltered.get(),
                umask=umask,
            )
        self._kept.enter_context(keeper.keeping(litter, self.process.pid, patience))

    @property
    def log_ending(self) -> str:
        with self.log.open("rb") as log:
            log.seek(max(self.log.stat().st_size - 8000, 0))
            return "\n".join(log.read().decode(errors="replace").splitlines()[-12:])

    def trim_log(self) -> None:
        """A long log replaces the one kept before it. The server appends, so it needs no restart."""
        with suppress(OSError):
            if self.log.stat().st_size > LOG_BYTES:
                shutil.copyfile(self.log, f"{self.log}.1")
                os.truncate(self.log, 0)

    def wait_until(self, ready: Callable[[], bool], seconds: float = 180) -> None:
        deadline = time.monotonic() + seconds
        while not ready():
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise ChengpinError(f"{message('server.did-not-start', name=self.name)}\n{self.log_ending}")
            time.sleep(0.2)

    def stop(self, patience: float) -> None:
        """Ends it, and whatever it started and left behind."""
        children = []
        with suppress(psutil.Error):
            if self.process.poll() is None:
                children = psutil.Process(self.process.pid).children(recursive=True)
        self.process.terminate()
        try:
            self.process.wait(patience)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        for child in children:
            with suppress(psutil.Error):
                child.kill()
        remove(self._litter)
        self._litter = ()  # by a second stop, another server may have taken the same names
        self._kept.close()


@contextmanager
def sheltering() -> Iterator[None]:
    """Servers started in this block do not hear the terminal's Ctrl-C, so that they can be stopped in order."""
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    token = _sheltered.set(True)
    try:
        yield
    finally:
        _sheltered.reset(token)


@contextmanager
def environment(variables: Mapping[str, str | None]) -> Iterator[None]:
    """Sets variables for a while, for this process and its children. None unsets one."""

    def apply(values: Mapping[str, str | None]) -> None:
        for name, value in values.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value

    before = {name: os.environ.get(name) for name in variables}
    apply(variables)
    try:
        yield
    finally:
        apply(before)


def bypassing_proxies(name: str = HOST) -> dict[str, str]:
    """An office's proxy cannot reach this machine's loopback."""
    listed = ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), *sorted({HOST, name})]))
    return {"no_proxy": listed, "NO_PROXY": listed}
