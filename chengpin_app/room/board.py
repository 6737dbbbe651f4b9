"""Where every job stands, from the inbox, the destination and Prefect together."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import Generic, TypeVar

from chengpin.core.clock import local
from chengpin.core.errors import BadInput
from chengpin.delivery.jobs.inbox import Arrival, arrivals_under, last_run, tops_of
from chengpin.delivery.jobs.job import is_job_name
from chengpin.delivery.review.sign_off import signed
from chengpin.delivery.revisions.standing import Standing, standing_of
from chengpin.storage import Store, open_store
from chengpin_app.room.engine import Engine, Progress, Run
from chengpin_app.room.job.mends import in_own_words
from chengpin_app.room.job.preview import Previews

T = TypeVar("T")
STATES = {
    "running": "运行中",
    "mend": "待修改",
    "proofread": "待校对",
    "sign-off": "待签发",
    "uploading": "待上传",
    "waiting": "待运行",
    "delivered": "已交付",
}
"""In the order in which they need a person."""
_NO_JOBS = {
    "loose file": "这个文件直接放在收件箱里，不属于任何任务。",
    "no job file": "这个文件夹还不是任务：请为它选择产品线。",
    "unreadable": "无法读取这个文件夹。请管理员授予读取权限，或把它移出收件箱。",
}
_FRESH_SECONDS = 5


@dataclass(frozen=True)
class Card:
    title: str
    state: str
    note: str
    line: str = ""
    arrival: Arrival | None = None
    """None for a job from outside the inbox."""
    standing: Standing | None = None
    run: Run | None = None
    """The one that has not ended, or else the last."""
    progress: Progress | None = None

    @property
    def active(self) -> Run | None:
        return self.run if self.run and not self.run.ended else None

    @property
    def is_job(self) -> bool:
        return self.arrival is not None and self.arrival.state not in _NO_JOBS


class _Seen(Generic[T]):
    """What was read from the stores. It is kept twenty times as long as reading it took, or until `sign` changes."""

    def __init__(self) -> None:
        self.kept: dict[str, tuple[object, float, T]] = {}

    def get(self, key: str, sign: object, read: Callable[[], T]) -> T:
        began, kept = time.monotonic(), self.kept.get(key)
        if kept and kept[0] == sign and began < kept[1]:
            return kept[2]
        value = read()
        self.kept[key] = sign, time.monotonic() + max(_FRESH_SECONDS, 20 * (time.monotonic() - began)), value
        return value


class Board:
    def __init__(self, inbox: Store, destination: Store, engine: Engine, previews: Previews) -> None:
        self._inbox, self._destination, self._engine, self._previews = inbox, destination, engine, previews
        self._arrivals, self._standings = _Seen[list[Arrival]](), _Seen[Standing | None]()

    def changed(self, folder: str) -> None:
        self._arrivals.kept.pop(folder.partition("/")[0], None)

    def cards(self) -> list[Card]:
        runs: dict[str, list[Run]] = {}
        for run in self._engine.runs():
            runs.setdefault(run.source, []).append(run)
        batch, cards = self._engine.next_batch(), []
        for top in self._tops():
            place = self._inbox.sub(top).url()
            sign = [(r.run.id, r.kind) for source in runs if f"{source}/".startswith(f"{place}/") for r in runs[source]]
            arrivals = self._arrivals.get(
                top, sign, partial(arrivals_under, self._inbox, top, self._destination.url(), 0)
            )
            cards += [self.card(arrival, runs.pop(arrival.source, []), batch) for arrival in arrivals]
        shown = {card.standing.name for card in cards if card.standing}
        for name in sorted(set(filter(is_job_name, self._destination.children())) - shown):
            if standing := self._standings.get(name, None, partial(standing_of, self._destination, name)):
                cards.append(self._from_elsewhere(standing, runs.pop(standing.source, [])))
        for source, own in runs.items():
            if not own[0].ended:
                cards.append(self._with_run(Card(open_store(source).name, "waiting", ""), own))
        return sorted(cards, key=lambda card: list(STATES).index(card.state))

    def _tops(self) -> list[str]:
        try:
            return tops_of(self._inbox)
        except BadInput:
            if self._inbox.children():
                raise
            return []

    def card(self, arrival: Arrival, runs: Sequence[Run], batch: datetime | None) -> Card:
        standing = arrival.standing
        if standing and standing.source != arrival.source and not (arrival.last and arrival.last.delivered):
            standing = None  # a namesake's
        card = Card(arrival.folder or self._inbox.name, "", "", arrival.line, arrival, standing)
        state, note = self._at_rest(arrival, standing, next((run for run in runs if run.ended), None), batch)
        return self._with_run(replace(card, state=state, note=in_own_words(note, arrival.source)), runs)

    def _at_rest(
        self, arrival: Arrival, standing: Standing | None, run: Run | None, batch: datetime | None
    ) -> tuple[str, str]:
        if arrival.state in _NO_JOBS:
            return "mend", _NO_JOBS[arrival.state]
        if arrival.state == "uploading" or arrival.files <= 1:
            return "uploading", "还有文件没有传完。" if arrival.state == "uploading" else "还没有扫描件。"
        last, is_due = arrival.last, arrival.state == "due"
        if run and run.run.state and run.run.state.timestamp.timestamp() < arrival.changed:
            run = None
        if last and not is_due and not last.delivered:
            return "mend", last.message
        if run and run.failed and (is_due or not run.inspects):
            return "mend", run.said
        if last and standing and not is_due:
            return self._delivered(standing, last.to_proofread)
        if count := self._previews.problems(arrival.source, arrival.listing):
            return "mend", f"有 {count} 处须先修改。"
        why = "成品已不在或不全。" if arrival.delivery_is_gone else "文件有改动。" if last else ""
        why = "上一次运行已取消。" if run and run.kind == "CANCELLED" else why
        return "waiting", why + (f"{moment_text(batch)} 的夜间批处理会运行它。" if batch else "请点“立即运行”。")

    def _delivered(self, standing: Standing, has_doubts: bool) -> tuple[str, str]:
        if standing.awaiting:
            return "sign-off", f"第 {standing.awaiting} 版检查通过，签发后才成为当前交付。"
        if has_doubts and not (standing.accepted or signed(self._destination.sub(standing.name), standing.current)):
            return "proofread", f"第 {standing.current} 版检查通过，可以下载；还有疑字没有校对。"
        return "delivered", f"第 {standing.current} 版是当前交付。"

    def _from_elsewhere(self, standing: Standing, runs: Sequence[Run]) -> Card:
        if standing.whole and standing.passed == standing.newest:
            last = last_run(standing.source, self._destination.url())
            state, note = self._delivered(standing, bool(last and last.to_proofread))
        else:
            state, note = "mend", f"第 {standing.newest} 版没有通过检查，或文件不全。"
        return self._with_run(
            Card(standing.name, state, f"{note}任务不在收件箱里。", standing.line, None, standing), runs
        )

    def _with_run(self, card: Card, runs: Sequence[Run]) -> Card:
        unended = sorted((run for run in runs if not run.ended), key=lambda run: (run.kind == "SCHEDULED", run.when))
        if not unended:
            return replace(card, run=next(iter(runs), None))
        run = unended[0]
        what = "扫描质检" if run.inspects else "运行"
        if run.kind != "SCHEDULED":
            return replace(
                card, state="running", note="扫描质检" * run.inspects, run=run, progress=self._engine.progress(run)
            )
        note = f"定于 {moment_text(run.when)} {what}。" if run.is_later else f"正在排队，等工作机空出来就{what}。"
        return replace(card, state="waiting", note=note, run=run)


def moment_text(moment: datetime) -> str:
    shown = local(moment)
    return f"{shown.month} 月 {shown.day} 日 {shown:%H:%M}"
