"""The report of `chengpin check`: one HTML page with every finding, which needs no other file."""

from collections import Counter
from datetime import UTC, datetime

from chengpin import __version__
from chengpin.checking.rules import Verdict, by_rule
from chengpin.checking.tree import Standard
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.delivery.revisions.report import SEVERITY_NAMES, templates
from chengpin.storage import Store, open_store

message = Catalogue(__name__)


def home_of_check(destination: str, run: str) -> Store:
    """Where a run of the `check` flow leaves its report."""
    return open_store(destination).sub("_checks/reports").sub(run)


def report_place(file: str, checked: str) -> Store:
    """Asked before the check, which may take an hour."""
    place, local = open_store(file), open_store(file).local_path("")
    if not place.name.lower().endswith((".html", ".htm")) or (local and local.is_dir()):
        raise BadInput.of(file, message("check-report.name"))
    if open_store(checked).holds(place):
        raise BadInput.of(file, message("check-report.inside"))
    return place


def write_check_report(place: Store, verdict: Verdict, standard: Standard, checked: str) -> None:
    template = templates().get_template("revisions/check_report.html")
    page = template.render(
        checked=open_store(checked),
        verdict=verdict,
        standard=standard,
        groups=by_rule(verdict.findings),
        counts=Counter(finding.severity for finding in verdict.findings),
        severity_names=SEVERITY_NAMES,
        when=datetime.now(UTC),
        version=__version__,
    )
    place.parent().write(place.name, page.encode(errors="backslashreplace"))
