from prefect import flow

from chengpin.core.errors import CheckFailed, ChengpinError
from chengpin.delivery.revisions.audit import Audit
from chengpin.delivery.revisions.summary import first_error
from flows.parameters import Destination, named_after_audit
from tasks.audit import audit_job, damage_in, list_jobs, report_damage, summarise_audit
from tasks.cards import clear_earlier_cards
from tasks.policy import call
from tasks.runs import whole_location


@flow(name="audit", flow_run_name=named_after_audit, persist_result=False, on_running=[clear_earlier_cards])
def audit(destination: Destination) -> Audit:
    """核验：读回输出位置里每个任务的当前版，连同存档包，逐个文件与回执核对。可以定时运行。"""
    destination = whole_location(destination)
    try:
        # One job at a time: each is read by every worker thread.
        result = Audit.of(call(audit_job, destination, name) for name in call(list_jobs, destination))
    except (ChengpinError, OSError) as error:
        report_damage({destination: str(error)})
        raise
    report_damage(damage_in(result), call(summarise_audit, result, destination))
    if not result.passed:
        raise CheckFailed(first_error(result.findings))
    return result
