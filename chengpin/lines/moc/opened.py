"""What a job's recordings show, for a job that is refused anyway."""

from collections.abc import Collection, Sequence

from chengpin.core.errors import Problem, gathered_into
from chengpin.intake.scans import Scan, ScanFile
from chengpin.lines.moc.films.plan import plan_films
from chengpin.lines.moc.job import MOST_PAGES, MocJob, too_many_pages
from chengpin.storage import Store
from chengpin.video.survey import survey


def scan_files(job: MocJob) -> list[ScanFile]:
    return [file for book in job.books for file in book.scans]


def problems_of(job: MocJob, scans: Sequence[Scan], cache: Store | None, refused: Collection[str]) -> list[Problem]:
    frames = {scan.file: len(scan.frames) for scan in scans}
    problems = [too_many_pages(b.where) for b in job.books if sum(frames.get(f, 1) for f in b.scans) > MOST_PAGES]
    recordings = {}
    for file in (file for file in job.recordings if file.url not in refused):
        with gathered_into(problems):
            recordings[file] = survey(file, cache)
    films = [film for film in job.films if film.file in recordings]
    with gathered_into(problems):
        plan_films(films, [recordings[film.file] for film in films], job.options.disc_bytes, job.job.waivers)
    return problems
