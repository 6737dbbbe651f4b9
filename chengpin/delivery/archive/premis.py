"""What was done to an item, as PREMIS 3 events. All of it comes from the revision's receipt and its check."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from uuid import NAMESPACE_URL, uuid5

from lxml import etree
from lxml.builder import ElementMaker

from chengpin.checking.rules import Verdict
from chengpin.core.text import printable
from chengpin.delivery.archive.dossier import Packed
from chengpin.delivery.model import Receipt

NAMESPACE = "http://www.loc.gov/premis/v3"
_E = ElementMaker(namespace=NAMESPACE, nsmap={"premis": NAMESPACE})
_SOFTWARE = "chengpin"


@dataclass(frozen=True)
class _Event:
    kind: str
    """From the Library of Congress's list of event types."""
    detail: str
    outcome: str = "success"
    notes: Sequence[str] = ()
    when: datetime | None = None
    people: Sequence[str] = ()


@dataclass(frozen=True)
class History:
    receipt: Receipt
    verdict: Verdict
    standard: str
    """Its title."""

    def events(self, subject: str, item: Packed | None = None) -> list[etree._Element]:
        """`subject` is the METS document's own identifier. Without an item, those of the whole revision."""
        events = [*(self._of_item(item) if item else []), *self._of_revision()]
        return [self._element(subject, number, event) for number, event in enumerate(events)]

    def agents(self) -> list[etree._Element]:
        tools = self.receipt.tools
        others = ", ".join(f"{name} {version}" for name, version in tools.items() if name != _SOFTWARE)
        people = dict.fromkeys(name for sample in self.receipt.acceptances for name in sample.inspectors)
        return [
            _agent(_SOFTWARE, "software", _E.agentVersion(tools[_SOFTWARE]), _E.agentNote(others)),
            *(_agent(name, "person") for name in people),
        ]

    def _of_item(self, item: Packed) -> Iterator[_Event]:
        yield _Event(
            "replication",
            f"{len(item.masters)} master(s) copied unchanged from the job {self.receipt.job}",
        )
        if sheets := item.dossier.sheets:
            settings = ", ".join(f"{name}={value}" for name, value in self.receipt.settings.items() if value)
            typeset = sum(sheet.ref.typeset for sheet in sheets)
            notes = [f"{typeset} page(s) have the text of a typeset PDF"] * bool(typeset)
            yield _Event("creation", f"ALTO for {len(sheets)} page(s), read with {settings}", notes=notes)
        if corrected := sum(sheet.ref.record != sheet.ref.as_read for sheet in sheets):
            yield _Event("modification", f"Proofreaders' corrections laid over {corrected} page(s)")
        if item.pdf:
            yield _Event("creation", f"PDF/A-2u: {item.pdf}")

    def _of_revision(self) -> Iterator[_Event]:
        receipt, findings = self.receipt, self.verdict.findings
        yield _Event(
            "information package creation",
            f"Revision {receipt.revision} of {receipt.job}, with {len(receipt.files)} delivered file(s)",
            notes=[f"Since revision {receipt.compared_with}: {change.en}" for change in receipt.changes],
        )
        yield _Event("message digest calculation", "SHA-256 of every file")
        altered = [f.path for f in findings if f.rule.startswith("receipt.")]
        yield _Event(
            "fixity check", "Masters, derivatives and delivered files read back", _outcome(not altered), altered
        )
        counts = Counter((f.severity, f.rule, f.waiver) for f in [*findings, *self.verdict.not_checked])
        notes = [f"{level}: {rule} ({count}) {reason}".strip() for (level, rule, reason), count in counts.items()]
        yield _Event(
            "validation", f"The delivery checked against {self.standard}", _outcome(self.verdict.passed), notes
        )
        for sample in receipt.acceptances:
            found = f"{sample.errors} error(s) in {sample.sampled} of {sample.population}, limit {sample.limit} ‰"
            detail = f"An inspector's random sample of the {sample.subject}"
            yield _Event("validation", detail, sample.result, [found], sample.when, sample.inspectors)

    def _element(self, subject: str, number: int, event: _Event) -> etree._Element:
        when = (event.when or self.receipt.created).isoformat(timespec="seconds")
        identity = uuid5(NAMESPACE_URL, f"{subject}/{self.receipt.revision}/{when}/{number}")
        notes = (_E.eventOutcomeDetail(_E.eventOutcomeDetailNote(printable(note))) for note in event.notes)
        agents = [(name, "validator") for name in event.people] or [(_SOFTWARE, "executing program")]
        element: etree._Element = _E.event(
            _identifier("event", str(identity), "UUID"),
            _E.eventType(event.kind),
            _E.eventDateTime(when),
            _E.eventDetailInformation(_E.eventDetail(printable(event.detail))),
            _E.eventOutcomeInformation(_E.eventOutcome(event.outcome), *notes),
            *(_identifier("linkingAgent", name, "local", _E.linkingAgentRole(role)) for name, role in agents),
            _identifier("linkingObject", subject, "local"),
            version="3.0",
        )
        return element


def _outcome(passed: bool) -> str:
    return "success" if passed else "failure"


def _identifier(of: str, value: str, kind: str, *more: etree._Element) -> etree._Element:
    parts = _E(f"{of}IdentifierType", kind), _E(f"{of}IdentifierValue", printable(value))
    element: etree._Element = _E(f"{of}Identifier", *parts, *more)
    return element


def _agent(name: str, kind: str, *more: etree._Element) -> etree._Element:
    agent: etree._Element = _E.agent(
        _identifier("agent", name, "local"), _E.agentName(printable(name)), _E.agentType(kind), *more, version="3.0"
    )
    return agent
