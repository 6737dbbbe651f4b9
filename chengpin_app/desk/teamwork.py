"""A job's team at the desk: assigning pages, marking them done, and the inspector's errors by whose they are."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from threading import RLock
from weakref import WeakKeyDictionary

from chengpin.core.messages import Catalogue, Message
from chengpin.delivery.review.acceptance import Mark, Sample, Samples, Unit, checked_units, standing_marks
from chengpin.delivery.review.team import STAGE_NAMES, Stage, TeamEntry, TeamLog, Work
from chengpin.proofreading.log import in_force
from chengpin_app.desk.guard import Refusal
from chengpin_app.desk.job import OpenJob

message = Catalogue(__name__)


class Team:
    def __init__(self) -> None:
        self.entries: list[TeamEntry] = []
        self._work, self._lock = Work(), RLock()

    def work(self, job: OpenJob) -> Work:
        """As the store now has it."""
        with self._lock:
            if new := TeamLog(job.home).after(self._last()):
                self.entries = [*self.entries, *new]
                self._work = self._work.with_entries(new, job.index_of)
            return self._work

    def add(self, job: OpenJob, entry: TeamEntry, vet: Callable[[Work], None] = lambda _: None) -> None:
        with self._lock:
            for _ in range(50):
                work = self.work(job)
                if entry.token and any(other.token == entry.token for other in self.entries):
                    return
                vet(work)
                if TeamLog(job.home).add(entry.model_copy(update={"number": self._last() + 1})):
                    return
        raise Refusal.of(503, message("desk.page-busy"))

    def _last(self) -> int:
        return self.entries[-1].number if self.entries else 0


_of_job: WeakKeyDictionary[OpenJob, Team] = WeakKeyDictionary()


def team_of(job: OpenJob) -> Team:
    return _of_job.setdefault(job, Team())


def vet_done(work: Work, stage: Stage, index: int, who: str) -> None:
    """A page is paid once at each stage, and read by two pairs of eyes."""
    name, first = Message(STAGE_NAMES[stage], stage), work.done.get(("first", index))
    if done := work.done.get((stage, index)):
        raise Refusal.of(409, message("desk.done-already", who=done.who, stage=name))
    if (assigned := work.assigned.get((stage, index))) and assigned != who:
        raise Refusal.of(409, message("desk.assigned-to-another", who=assigned, stage=name))
    if stage == "second" and (first is None or first.who == who):
        raise Refusal.of(409, message("desk.second-after-first"))


def vet_reopening(work: Work, stage: Stage, index: int, who: str, manages: bool) -> None:
    done = work.done.get((stage, index))
    if done is None:
        raise Refusal.of(400, message("desk.no-change"))
    if done.who != who and not manages:
        raise Refusal.of(403, message("desk.mark-of-another", who=done.who))
    if stage == "first" and ("second", index) in work.done:
        raise Refusal.of(409, message("desk.second-is-done"))


def next_stage(work: Work, index: int, who: str) -> Stage | None:
    """The one that this person could now mark as done."""
    for stage in STAGE_NAMES:
        with suppress(Refusal):
            vet_done(work, stage, index, who)
            return stage
    return None


def place_to_resume(job: OpenJob, who: str) -> tuple[int, datetime | None] | None:
    """The page that they last worked on, and when; or, if that is done, their next."""
    work = team_of(job).work(job)
    acts = [(entry.when, True, index) for (_, index), entry in work.done.items() if entry.who == who]
    acts += [
        (entry.when, False, index)
        for index in job.pages_of(None)
        for entry in job.log(index)
        if entry.who == who and entry.doubt is None and not entry.origin
    ]
    when, _, last = max(acts, default=(None, False, 0))
    pages = sorted(work.pages_of(who)) or (list(job.pages_of(None)) if acts else [])
    to_do = [index for index in pages if index < job.delivered and next_stage(work, index, who)]
    return (next((index for index in to_do if index >= last), to_do[0]), when) if to_do else None


@dataclass(frozen=True)
class Inspected:
    """A sampled line or article that an inspector has looked at."""

    sample: Sample
    unit: Unit
    mark: Mark
    page: int
    """Its number now."""
    passed_by: list[TeamEntry]
    """The marks that said, before the sample was drawn, that its page was done."""


def inspected(job: OpenJob) -> Iterator[Inspected]:
    samples, team = Samples(job.home), team_of(job)
    team.work(job)
    for sample in samples.newest():
        marks, pages = samples.marks_so_far(sample), job.pages_in(sample)
        # Taking a mark back afterwards does not shed the page's errors.
        then = Work().with_entries([entry for entry in team.entries if entry.when <= sample.when], job.index_of)
        checked = checked_units(marks)
        for number, mark in standing_marks(marks).items():
            unit = sample.units[number]
            if (page := pages.get(unit.page)) is not None and (mark.errors or number in checked):
                passed_by = [done for stage in STAGE_NAMES if (done := then.done.get((stage, page)))]
                yield Inspected(sample, unit, mark, page, passed_by)


def answerable(job: OpenJob, work: Work, found: Inspected) -> list[str]:
    """Those who passed the page; failing that, those who have it; failing that, those who corrected it."""
    names = (
        [entry.who for entry in found.passed_by]
        or [name for stage in STAGE_NAMES if (name := work.assigned.get((stage, found.page)))]
        or [entry.who for entry in in_force(job.log(found.page)) if entry.when <= found.sample.when]
    )
    return list(dict.fromkeys(names))
