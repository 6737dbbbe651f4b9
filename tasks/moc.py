"""The 文化部 line's own steps."""

from collections.abc import Mapping

from chengpin.core.errors import BadInput
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import Delivery
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan, ScanFile
from chengpin.lines.moc import build, discs
from chengpin.lines.moc.films.build import film_file
from chengpin.lines.moc.films.plan import FilmFile, FilmPlan, plan_films
from chengpin.lines.moc.job import MocJob, load
from chengpin.lines.moc.plan import BookPlan, PlannedPage, Section
from chengpin.lines.one_round import load_in_one_round
from chengpin.processes import on_a_worker
from chengpin.video.survey import Recording, survey
from tasks.pages import with_other_problems
from tasks.policy import each, step
from tasks.watching import shown_in_ui, stopping_with_the_flow


@step("读取任务")
def load_job(source: str, destination: str) -> MocJob:
    return load_in_one_round(load, source, destination)


@step("制作典藏档", "制作 {sheet.master}", timeout=1800)
def make_page_files(job: Job, sheet: PlannedPage) -> dict[str, Part]:
    return on_a_worker(build.page_files, Workspace(job.destination), sheet)


@step("制作 PDF", "制作 {section.pdf}", timeout=4 * 3600)
def make_pdf(job: Job, section: Section, masters: Mapping[str, Part]) -> dict[str, Part]:
    return on_a_worker(build.section_pdf, Workspace(job.destination), section, masters)


@step("验收影音", "验收 {file.key}")
def survey_recording(job: Job, file: ScanFile) -> Recording:
    with shown_in_ui():
        return survey(file, Workspace(job.destination).scan_cache)


@step("转档", "转档 {file.name}")
def make_film_file(job: Job, plan: FilmPlan, file: FilmFile) -> Part:
    with shown_in_ui():
        return film_file(Workspace(job.destination), plan, file)


def survey_films(job: MocJob) -> list[FilmPlan]:
    try:
        with stopping_with_the_flow():
            recordings = each(survey_recording, [(job.job, film.file) for film in job.films], gather_problems=True)
        return plan_films(job.films, recordings, job.options.disc_bytes, job.job.waivers)
    except BadInput as error:
        raise with_other_problems(job.job, error) from error


def encode_films(job: Job, plans: list[FilmPlan]) -> dict[str, Part]:
    calls = [(job, plan, file) for plan in plans for file in plan.files]
    with stopping_with_the_flow():
        return {file.name: part for (*_, file), part in zip(calls, each(make_film_file, calls), strict=True)}


@step("分盘编号")
def fill_discs(
    job: MocJob, scans: list[Scan], plans: list[BookPlan], made: Mapping[str, Part], films: list[FilmPlan]
) -> Delivery:
    return discs.assemble(job, scans, plans, made, films)
