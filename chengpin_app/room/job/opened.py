"""A job as its pages show it, read afresh for each request."""

from contextlib import suppress
from functools import cached_property
from typing import Annotated

from fastapi import Depends

from chengpin.core.errors import BadInput, Problem
from chengpin.core.messages import Catalogue
from chengpin.delivery.jobs.inbox import Arrival, arrivals_under
from chengpin.delivery.jobs.job import name_and_line
from chengpin.intake.job_file import JobFile
from chengpin.intake.names import is_litter
from chengpin.storage import Entry
from chengpin_app.room.board import Card
from chengpin_app.room.chores import Chore
from chengpin_app.room.engine import Run
from chengpin_app.room.job.findings import Found, last_found
from chengpin_app.room.job.lists import Sheet, sheets_of
from chengpin_app.room.job.mends import Mend, Mender
from chengpin_app.room.job.preview import Preview
from chengpin_app.room.pages import address
from chengpin_app.room.products import PRODUCTS, Product
from chengpin_app.room.state import TheRoom

message = Catalogue(__name__)

_MOST_MENDS = 100


class OpenedJob:
    def __init__(self, room: TheRoom, job: str) -> None:
        self.room, self.folder, self.files = room, job, room.files_of(job)
        self.store, self.source = self.files.store, self.files.store.url()

    def address(self, page: str = "", **query: object) -> str:
        return address(f"/job/{page}", job=self.folder, **query)

    @cached_property
    def arrival(self) -> Arrival:
        found = arrivals_under(self.room.inbox, self.folder, self.room.destination, 0)
        if [arrival.folder for arrival in found] != [self.folder] or found[0].state == "loose file":
            raise FileNotFoundError(self.folder)
        return found[0]

    @cached_property
    def runs(self) -> list[Run]:
        return self.room.engine.runs_of(self.source)

    @cached_property
    def card(self) -> Card:
        _ = self.preview  # whose problems it counts
        return self.room.board.card(self.arrival, self.runs, self.room.engine.next_batch())

    @cached_property
    def name(self) -> str:
        return name_and_line(self.store)[0]

    @cached_property
    def job_file(self) -> JobFile | None:
        with suppress(BadInput):
            return JobFile.read(self.store, lenient=True)
        return None

    @property
    def product(self) -> Product | None:
        return PRODUCTS.get(self.job_file.line) if self.job_file else None

    def required(self) -> tuple[Product, JobFile]:
        if not (self.product and self.job_file):
            raise BadInput.of(self.store.url("job.toml"), message("room.job-file-invalid"))
        return self.product, self.job_file

    @cached_property
    def entries(self) -> dict[str, Entry]:
        return {key: entry for key, entry in self.files.entries().items() if not is_litter(key)}

    @cached_property
    def outstanding(self) -> list[str]:
        return self.files.outstanding()

    @property
    def chore(self) -> Chore | None:
        return self.room.chores.at(self.source)

    @cached_property
    def sheets(self) -> list[Sheet]:
        return sheets_of(self.store, self.product) if self.product else []

    @cached_property
    def preview(self) -> Preview | None:
        """None while there is nothing to look at, or files are still coming."""
        is_empty = self.product is not None and self.arrival.files <= 1
        if is_empty or self.outstanding or (self.chore and self.chore.running):
            return None
        return self.room.previews.of(self.source, self.arrival.listing)

    @cached_property
    def problems(self) -> list[Problem]:
        """With those that only the last run's reading showed."""
        last = self.arrival.last
        of_run = last.problems if last and last.listing == self.arrival.listing else []
        return list(dict.fromkeys([*self.preview.problems, *of_run])) if self.preview else []

    @cached_property
    def mender(self) -> Mender:
        names_a_list = any("/" not in own.where.removeprefix(self.source)[1:] for own in self.problems)
        return Mender(self.source, self.entries, self.product, self.job_file, self.sheets if names_a_list else [])

    @cached_property
    def mends(self) -> list[Mend]:
        return [self.mender.mend(problem) for problem in self.problems[:_MOST_MENDS]]

    @cached_property
    def found(self) -> Found | None:
        return last_found(self.room.workspace, self.name, self.source, self.card.standing) if self.name else None

    @property
    def busy(self) -> bool:
        """Whether its page will soon show something else."""
        chores = [self.chore, self.preview and self.preview.chore]
        return bool(self.card.active and not self.card.active.is_later) or any(own and own.running for own in chores)


TheJob = Annotated[OpenedJob, Depends()]
