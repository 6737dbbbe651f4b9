"""Keeping a destination's reader site up to date."""

from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact

from chengpin.core.errors import BadInput
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import Outcome
from chengpin.site.destination import concerns_site, refresh_site
from chengpin.storage import open_store
from tasks.policy import call, step


@step("更新阅览网站")
def update_site(job: Job) -> None:
    if not concerns_site(job):
        return
    built = refresh_site(job)
    for line in [*built.notes, *built.problems]:
        get_run_logger().warning("%s", line)
    create_markdown_artifact(built.headline, key="site", description="阅览网站")
    # Another job's damaged delivery is no reason to fail this one.
    home = open_store(job.destination).url(f"{job.name}/revisions")
    if own := [problem for problem in built.problems if problem.where.startswith(home)]:
        raise BadInput(own)


def show_on_site(job: Job, outcome: Outcome) -> None:
    if outcome.current or not job.site.publish:
        call(update_site, job)
