"""Pages that are missing or doubled, for a job that is refused anyway."""

from collections.abc import Collection, Sequence

from chengpin.core.errors import Problem, gathered_into
from chengpin.intake.scans import Scan, ScanFile
from chengpin.lines.newspaper.job import NewspaperJob
from chengpin.lines.newspaper.numbering import number_pages
from chengpin.storage import Store


def scan_files(job: NewspaperJob) -> list[ScanFile]:
    return job.files


def problems_of(
    job: NewspaperJob, scans: Sequence[Scan], _cache: Store | None, _refused: Collection[str]
) -> list[Problem]:
    problems: list[Problem] = []
    with gathered_into(problems):
        number_pages(job, scans)
    return problems
