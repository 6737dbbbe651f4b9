"""Auditing a destination."""

from prefect.artifacts import create_markdown_artifact
from prefect.runtime import flow_run

from chengpin.checking.rules import Finding
from chengpin.delivery.revisions import audit
from chengpin.delivery.revisions.audit import Audit, AuditedJob
from chengpin.delivery.revisions.summary import first_error, markdown_verdict, table
from chengpin.storage import open_store
from tasks.check import kept_report
from tasks.nightly import FAILED, Row, report_failures
from tasks.policy import step
from tasks.watching import shown_in_ui


@step("列出任务")
def list_jobs(destination: str) -> list[str]:
    return audit.jobs_in(open_store(destination))


@step("核验", "核验 {name}")
def audit_job(destination: str, name: str) -> tuple[AuditedJob, list[Finding]]:
    with shown_in_ui():
        return audit.audit_job(open_store(destination), name)


@step("汇总")
def summarise_audit(result: Audit, destination: str) -> str:
    """Returns the address of its report, if anything serves one."""
    links = kept_report(result, destination)
    rows: list[list[object]] = [
        [job.job, job.revision or "无", job.files, "通过" if job.passed else "未通过"]
        for job in sorted(result.jobs, key=lambda job: job.passed)
    ]
    text = [markdown_verdict(result, links), "", result.headline.zh, *table(["任务", "当前版", "文件数", "结果"], rows)]
    create_markdown_artifact("\n".join(text), key="audit-report", description="核验结果")
    return next(iter(links.values()), "")


def report_damage(rows: dict[str, str], report: str = "") -> None:
    """`rows` say what is wrong with each job."""
    failures = [Row(job, FAILED, said, report, str(flow_run.id)) for job, said in rows.items()]
    report_failures(failures, "未通过核验")


def damage_in(result: Audit) -> dict[str, str]:
    return {
        job.job: first_error([finding for finding in result.findings if finding.path.startswith(f"{job.job}/")])
        for job in result.jobs
        if not job.passed
    }
