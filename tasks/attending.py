"""Around a line's run that nobody watches from a terminal."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from prefect.artifacts import create_markdown_artifact

from chengpin.core.errors import BadInput, Problem
from chengpin.delivery.jobs.inbox import LastRun, listing_of
from chengpin.delivery.model import Outcome
from chengpin.delivery.revisions.publishing import DeliveryRejected
from chengpin.delivery.revisions.summary import first_error, headline, markdown_problems
from chengpin.intake.listing import job_entries
from chengpin.storage import open_store
from tasks.links import links
from tasks.policy import call, step
from tasks.runs import wait_for_turn, whole_location

_MOST_PROBLEMS = 200


@step("清点文件")
def list_job(job: str) -> str:
    return listing_of(job_entries(open_store(job)))


@step("记录结果")
def note_run(note: LastRun, destination: str) -> None:
    note.save(destination)


def attended(job: str, destination: str, steps: Callable[[], Outcome]) -> Outcome:
    job, destination = whole_location(job), whole_location(destination)
    wait_for_turn("job")
    listing = call(list_job, job)

    def note(message: str, outcome: Outcome | None = None, problems: Sequence[Problem] = ()) -> None:
        report = next(iter(links(destination, outcome.job, outcome.revision).values()), "") if outcome else ""
        last = LastRun(
            source=job,
            listing=listing,
            delivered=outcome is not None and outcome.passed,
            message=message,
            report=report,
            problems=list(problems[:_MOST_PROBLEMS]),
            to_proofread=outcome is not None and outcome.doubtful_pages > 0,
        )
        call(note_run, last, destination)

    try:
        outcome = steps()
    except DeliveryRejected as rejection:
        note(first_error(rejection.outcome.findings), rejection.outcome)
        raise
    except BadInput as error:
        create_markdown_artifact(markdown_problems(error.problems), description="任务里须修改之处")
        if error.lasts_until_job_changes:
            with suppress(BadInput):  # the destination itself may be the problem
                note(error.zh, problems=error.problems)
        raise
    note(headline(outcome), outcome)
    return outcome
