from prefect import flow

from chengpin.core.errors import BadInput, CheckFailed
from chengpin.delivery.inspecting.by_itself import Inspection, statements_of
from chengpin.delivery.revisions.summary import first_error
from flows.parameters import Destination, JobLocation, named_after_inspected_job
from tasks.cards import clear_earlier_cards
from tasks.inspection import collate_item, glance_at_all, load_job, report
from tasks.policy import call, each, runner
from tasks.presence import safe_from_pruning
from tasks.runs import whole_location


@flow(
    name="inspect",
    flow_run_name=named_after_inspected_job,
    task_runner=runner(),
    persist_result=False,
    on_running=[clear_earlier_cards],
)
def inspect(job: JobLocation, to: Destination) -> Inspection:
    """扫描质检：趁原件还在，查出缺页、重页、颠倒和须重扫的图像，列出补扫清单。不制作成品。"""
    job, to = whole_location(job), whole_location(to)
    with safe_from_pruning(job, to):
        loaded = call(load_job, job, to)
        scans, damaged = glance_at_all(loaded.job, loaded.files)
        items, problems = loaded.items(scans)
        stated = statements_of(loaded.job, items)
        inspected = each(collate_item, [(loaded.job, *pair) for pair in zip(items, stated, strict=True)])
        result = call(report, loaded.job, items, inspected, [*loaded.problems, *damaged, *problems])
    if result.problems:
        raise BadInput(result.problems)
    if not result.passed:
        raise CheckFailed(f"{first_error(result.findings)}详见 {result.report}")
    return result
