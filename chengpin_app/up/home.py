"""The folder in which `chengpin up` keeps what outlasts it."""

import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin_app.s3_access import ENDPOINT, KEYS_FILE, SECRET, local_keys
from chengpin_app.stack.s3 import KEY_ID
from chengpin_app.stack.server import HOST, Server

message = Catalogue(__name__)


class Home:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.keys, self._started = self.folder / KEYS_FILE, self.folder / "processes.txt"

    @contextmanager
    def taken(self) -> Iterator[None]:
        try:
            self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            lock = FileLock(self.folder / "up.lock").acquire(timeout=0)
        except Timeout as error:
            raise BadInput.of(self.folder, message("up.home-in-use")) from error
        except OSError as error:
            raise BadInput.of(self.folder, message("up.home-not-writable")) from error
        with lock:
            self._end_leftovers()
            yield

    def note(self, servers: Iterable[Server]) -> None:
        """If this process is killed together with its keeper, the next one in this folder ends them."""
        with self._started.open("a", encoding="ascii") as started:
            for server in servers:
                with suppress(psutil.Error):
                    started.write(f"{_identity(psutil.Process(server.process.pid))}\n")

    def history_since(self) -> datetime:
        """The first start with a limit on history. Older runs count from then, so an upgrade deletes none."""
        noted = self.folder / "history-since.txt"
        with suppress(OSError, ValueError):
            return datetime.fromisoformat(noted.read_text(encoding="ascii")).astimezone(UTC)
        noted.write_text((now := datetime.now(UTC)).isoformat(), encoding="ascii")
        return now

    def s3_secret(self, port: int) -> str:
        """The same at every start, so that upload tools are set up once."""
        secret = local_keys(self.folder).get(SECRET) or secrets.token_hex(16)
        self.keys.touch(mode=0o600)
        self.keys.write_text(
            f"{ENDPOINT}=http://{HOST}:{port}\nAWS_ACCESS_KEY_ID={KEY_ID}\n{SECRET}={secret}\n", encoding="utf-8"
        )
        return secret

    def _end_leftovers(self) -> None:
        noted = self._started.read_text(encoding="ascii").split() if self._started.exists() else []
        left = []
        for identity in noted:
            with suppress(psutil.Error, ValueError):
                process = psutil.Process(int(identity.partition("@")[0]))
                if _identity(process) == identity:
                    left += [process, *process.children(recursive=True)]
        for process in left:
            with suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(left, timeout=5)
        self._started.unlink(missing_ok=True)


def _identity(process: psutil.Process) -> str:
    """An id alone may since have gone to another program."""
    return f"{process.pid}@{process.create_time()}"
