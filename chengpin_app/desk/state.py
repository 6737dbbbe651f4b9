"""What the desk keeps between requests. All of it can be made again from the destination."""

from collections import OrderedDict
from collections.abc import Callable
from threading import Lock
from typing import Annotated

from fastapi import Depends, Request

from chengpin.core.messages import Catalogue
from chengpin.delivery.review.proofs import PROOFS, Proofs
from chengpin.delivery.revisions.publishing import last_revision
from chengpin.delivery.workspace import Workspace
from chengpin.storage import Store
from chengpin_app.accounts import accounts_of
from chengpin_app.desk.guard import Refusal
from chengpin_app.desk.job import Logs, OpenJob
from chengpin_app.desk.likes import ShapeShelf
from chengpin_app.desk.pictures import Pictures
from chengpin_app.desk.rare_characters import RareCharacters
from chengpin_app.desk.runs import RunState, prefect_state

message = Catalogue(__name__)

_MOST_OPEN_JOBS = 6


class Desk:
    def __init__(
        self, destination: str, rebuild: Callable[[str, str], str], run_state: Callable[[str], RunState] = prefect_state
    ) -> None:
        self.workspace, self.rebuild, self.run_state = Workspace(destination), rebuild, run_state
        self.runs: dict[str, str] = {}
        """By job, the address of its last rebuild."""
        self.accounts = accounts_of(destination)
        self.pictures, self.shapes, self.rare = Pictures(), ShapeShelf(), RareCharacters()
        self._logs = Logs(self.workspace.corrections)
        self._open: OrderedDict[str, tuple[str, OpenJob]] = OrderedDict()
        self._lock = Lock()

    def names(self) -> list[str]:
        return sorted(name for name in self.workspace.store.children() if _may_be_a_job(name))

    def home(self, name: str) -> Store:
        if not _may_be_a_job(name) or not last_revision(self.workspace.job(name)):
            raise Refusal.of(404, message("desk.no-job", name=name))
        return self.workspace.job(name)

    def job(self, name: str) -> OpenJob:
        """As its last run left it."""
        entry = self.workspace.job(name).stat(PROOFS) if _may_be_a_job(name) else None
        with self._lock:
            version, job = self._open.get(name, ("", None))
            if not (entry and job and version == entry.version):
                proofs = self.home(name).load_cached(PROOFS, Proofs)
                if entry is None or proofs is None:
                    raise Refusal.of(410, message("desk.no-pages"))
                job = OpenJob(self.workspace, self.workspace.job(name), proofs, self._logs)
                self._open[name] = entry.version, job
            self._open.move_to_end(name)
            if len(self._open) > _MOST_OPEN_JOBS:
                self._open.popitem(last=False)
            return job


def _may_be_a_job(name: str) -> bool:
    return 0 < len(name.encode(errors="replace")) <= 200 and name[0] not in "._" and not set(name) & set("/\\:\0")


def _desk(request: Request) -> Desk:
    desk: Desk = request.app.state.desk
    return desk


TheDesk = Annotated[Desk, Depends(_desk)]


def _job(desk: TheDesk, name: str) -> OpenJob:
    return desk.job(name)


TheJob = Annotated[OpenJob, Depends(_job)]
