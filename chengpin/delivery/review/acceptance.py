"""Acceptance by sampling. Only an inspector's finished sample settles a rule about accuracy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from chengpin.checking.rules import Finding, Verdict
from chengpin.core.messages import Catalogue, Message, listed
from chengpin.core.stored import Document
from chengpin.proofreading.edits import PagePlace
from chengpin.proofreading.error_rate import interval
from chengpin.records import Box, Geometry
from chengpin.storage import Store

message = Catalogue(__name__)

Subject = Literal["text", "articles"]
SUBJECT_NAMES: dict[Subject, str] = {"text": "文字", "articles": "篇目"}
RULES: dict[str, dict[Subject, str]] = {
    "book": {"text": "book.content.accuracy"},
    "export": {"text": "export.text.quality"},
    "moc": {"text": "moc.ocr.accuracy"},
    "guji": {"text": "guji.text.accuracy"},
    "newspaper": {"text": "newspaper.pdf.accuracy", "articles": "newspaper.xml.accuracy"},
}
STATED_LIMITS = {"export": 0.3, "newspaper": 0.3}
"""Per mille. The other standards state none."""


class Unit(BaseModel, frozen=True):
    """A line, or an article's titles and authors."""

    page: int
    """Counted from 0 through the whole job."""
    box: Box
    text: str

    @property
    def size(self) -> int:
        return len("".join(self.text.split()))


class Sample(Document):
    number: int
    subject: Subject
    revision: int
    content: str
    """A fingerprint of all that it was drawn from."""
    seed: int
    population: int
    limit: float
    """Per mille."""
    who: str
    when: datetime
    units: list[Unit]
    geometries: dict[int, Geometry]
    """Of the units' pages."""
    places: list[int] = Field(default_factory=list)
    """Each unit's number among all that it was drawn from."""
    scans: dict[int, PagePlace] = Field(default_factory=dict)
    """Of the units' pages, whose numbers a later run may change."""


class Mark(BaseModel, frozen=True):
    wrong: list[int] = []
    """Offsets in the unit's text."""
    others: int = Field(default=0, ge=0, le=1000)
    """Characters left out, and faults of an article's bounds."""

    @property
    def errors(self) -> int:
        return len(set(self.wrong)) + self.others

    def after(self, standing: "Mark", seen: "Mark") -> "Mark":
        """An inspector takes back only what they were shown, so what another has marked meanwhile stays."""
        wrong = sorted({*self.wrong, *(set(standing.wrong) - set(seen.wrong))})
        return Mark(wrong=wrong, others=max(self.others, standing.others * (standing.others != seen.others)))


class Marks(Document):
    """What an inspector said of some units, by their index."""

    who: str
    when: datetime
    units: dict[int, Mark]
    seen: dict[int, Mark] | None = None
    """The marks that those units showed before. Without it, this word replaces any earlier."""
    partial: bool = False
    """The errors were marked on the way, and the units are not yet read to their end."""


def checked_units(marks: Sequence[Marks]) -> set[int]:
    return {index for entry in marks if not entry.partial for index in entry.units}


def standing_marks(marks: Sequence[Marks]) -> dict[int, Mark]:
    said: dict[int, Mark] = {}
    for entry in marks:
        for index, mark in entry.units.items():
            merged = index in said and entry.seen is not None
            said[index] = mark.after(said[index], (entry.seen or {}).get(index, Mark())) if merged else mark
    return said


class Acceptance(Document):
    """A finished sample."""

    sample: int
    subject: Subject
    revision: int
    content: str
    seed: int
    inspectors: list[str]
    when: datetime
    pages: int
    population: int
    sampled: int
    errors: int
    low: float
    high: float
    limit: float
    """Per mille, as are the ends of the 95 % interval."""
    unreached: list[str] = Field(default_factory=list)
    """The titles that deliver a text from which no sample can be drawn."""

    @property
    def result(self) -> Literal["passed", "failed", "undecided"]:
        if self.low > self.limit:
            return "failed"
        return "passed" if self.high <= self.limit and not self.unreached else "undecided"

    @property
    def rate(self) -> float:
        return 1000 * self.errors / self.sampled

    @property
    def message(self) -> Message:
        return message(
            "sample.summary",
            number=self.sample,
            subject=Message(SUBJECT_NAMES[self.subject], self.subject),
            seed=self.seed,
            result=message(f"sample.result.{self.result}"),
            population=self.population,
            sampled=self.sampled,
            errors=self.errors,
            rate=self.rate,
            low=self.low,
            high=self.high,
            limit=self.limit,
            inspectors=listed(self.inspectors),
            unreached=listed((message("sample.unreached", title=title) for title in self.unreached), "", ""),
        )

    @property
    def zh(self) -> str:
        return self.message.zh

    @property
    def en(self) -> str:
        return self.message.en


def concluded(sample: Sample, marks: Sequence[Marks], when: datetime) -> Acceptance:
    said = standing_marks(marks)
    sampled, errors = sum(sample.units[index].size for index in said), sum(mark.errors for mark in said.values())
    low, high = interval(errors, sampled, sample.population)
    return Acceptance(
        **sample.model_dump(include={"subject", "revision", "content", "seed", "population", "limit"}),
        sample=sample.number,
        inspectors=list(dict.fromkeys(entry.who for entry in marks)),
        when=when,
        pages=len({sample.units[index].page for index in said}),
        sampled=sampled,
        errors=errors,
        low=1000 * low,
        high=1000 * high,
    )


@dataclass(frozen=True)
class Samples:
    """A job's samples. Each is a folder with sample.json, its marks/, and result.json once it is finished."""

    home: Store

    def numbers(self) -> list[int]:
        return sorted(int(name) for name in self.home.sub("samples").children() if name.isdecimal())

    def add(self, sample: Sample) -> Sample:
        """Under the next free number."""
        sample = sample.model_copy(update={"number": max(self.numbers(), default=0) + 1})
        while not self._folder(sample.number).create("sample.json", sample.to_json()):
            sample.number += 1
        return sample

    def sample(self, number: int) -> Sample | None:
        return self._folder(number).load("sample.json", Sample)

    def marks(self, number: int) -> list[Marks]:
        folder = self._folder(number).sub("marks")
        names = sorted(name for name in folder.children() if name.endswith(".json") and name[:-5].isdecimal())
        return list(folder.load_each(names, Marks))

    def series(self, subject: Subject, content: str) -> list[Sample]:
        """The samples of one text, oldest first."""
        samples = map(self.sample, self.numbers())
        return [sample for sample in samples if sample and (sample.subject, sample.content) == (subject, content)]

    def newest(self) -> list[Sample]:
        """The last sample of each text, which has the marks of those before it."""
        samples = filter(None, map(self.sample, self.numbers()))
        return list({(sample.subject, sample.content): sample for sample in samples}.values())

    def marks_so_far(self, sample: Sample) -> list[Marks]:
        """Its own, after all that was said of its units in earlier samples of the text, finished or not."""
        index_of = {place: index for index, place in enumerate(sample.places)}

        def own(marks: dict[int, Mark], places: list[int]) -> dict[int, Mark]:
            return {index_of[place]: marks[at] for at, place in enumerate(places) if at in marks and place in index_of}

        inherited = [
            entry.model_copy(update={"units": units, "seen": entry.seen and own(entry.seen, earlier.places)})
            for earlier in self.series(sample.subject, sample.content)
            if earlier.number < sample.number
            for entry in self.marks(earlier.number)
            if (units := own(entry.units, earlier.places))
        ]
        return inherited + self.marks(sample.number)

    def mark(self, number: int, marks: Marks) -> None:
        folder = self._folder(number).sub("marks")
        count = len(folder.children()) + 1
        while not folder.create(f"{count:06}.json", marks.to_json()):
            count += 1

    def finish(self, acceptance: Acceptance) -> None:
        self._folder(acceptance.sample).create("result.json", acceptance.to_json())

    def result(self, number: int) -> Acceptance | None:
        return self._folder(number).load("result.json", Acceptance)

    def results_for(self, contents: Mapping[Subject, str]) -> list[Acceptance]:
        results = map(self.result, self.numbers())
        return [result for result in results if result and result.content == contents[result.subject]]

    def _folder(self, number: int) -> Store:
        return self.home.sub(f"samples/{number:04}")


def decisive(results: Sequence[Acceptance]) -> dict[Subject, Acceptance]:
    """A failure stands until the text changes. Otherwise the largest sample speaks, which holds the smaller ones."""
    ranked = sorted(results, key=lambda result: (result.result == "failed", result.sampled))
    return {result.subject: result for result in ranked}


def with_acceptance(verdict: Verdict, results: Sequence[Acceptance], waivers: Mapping[str, str]) -> Verdict:
    by_rule = {RULES[verdict.line][subject]: result for subject, result in decisive(results).items()}
    findings, accepted, not_checked = list(verdict.findings), list[Finding](), list[Finding]()
    for finding in verdict.not_checked:
        result = by_rule.get(finding.rule)
        if result is None:
            not_checked.append(finding)
        elif result.result == "undecided":
            said = {"message": finding.message + result.zh, "message_en": f"{finding.message_en} {result.en}"}
            not_checked.append(finding.model_copy(update=said))
        elif result.result == "passed":
            accepted.append(
                finding.model_copy(update={"severity": "passed", "message": result.zh, "message_en": result.en})
            )
        else:
            waiver = waivers.get(finding.rule, "")
            failed = message("sample.failed", result=result.message)
            said = {"message": failed.zh, "message_en": failed.en, "waiver": waiver}
            findings.append(finding.model_copy(update={"severity": "waived" if waiver else "error", **said}))
    return Verdict(line=verdict.line, findings=findings, not_checked=not_checked, accepted=accepted)
