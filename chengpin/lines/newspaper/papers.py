"""What people read: each disk's readme.txt (6.2) and the inspection report of annex 2."""

from collections.abc import Sequence
from importlib.resources import files

from jinja2 import Environment

from chengpin.checking.rules import Violation, by_rule, findings_of
from chengpin.core.clock import local
from chengpin.delivery.review.acceptance import RULES, SUBJECT_NAMES, Acceptance, decisive
from chengpin.lines.newspaper.job import NewspaperJob
from chengpin.lines.newspaper.rules import STANDARD
from chengpin.lines.newspaper.shares import GB, KINDS, Disk, Share

_NOT_GIVEN = "未提供"


def readme(job: NewspaperJob, disk: Disk) -> bytes:
    """With the byte-order mark and line ends that Notepad expects."""
    options = job.options
    refs = [page.leaf.ref for share in disk.shares for plan in share.issues for page in plan.pages]
    resolutions = sorted({f"{ref.dpi:.0f} dpi" if ref.dpi else "不详" for ref in refs})
    depths = sorted({"24位彩色" if ref.tone == "colour" else "8位灰度" for ref in refs}, reverse=True)
    year, _, month = options.completed.partition("-")
    lines = [
        f"项目名称：{options.project}",
        f"硬盘编号：{disk.label}",
        "文献说明：",
        f"  对象来源：{options.source}",
        f"  载体规格：{'；'.join(f'{share.title.description.title} {_paper_size(share)}' for share in disk.shares)}",
        "技术参数：",
        "  存储格式：TIFF（不压缩）、双层PDF（JPEG2000）、XML",
        f"  扫描原始设备：{options.scanner or _NOT_GIVEN}",
        f"  扫描系统软件：{options.software or _NOT_GIVEN}",
        f"  扫描分辨率：{'、'.join(resolutions)}",
        f"  色彩位深：{'、'.join(depths)}",
        f"文件存储量：{len(disk.shares)}种，{disk.issues}期，{disk.pages}版，{disk.size(*KINDS) / GB:.2f} GB",
        f"制作单位：{options.maker}",
        f"完成时间：{year}年" + f"{month}月" * bool(month),
        f"备注：{options.remarks or '无'}",
    ]
    return "".join(f"{line}\r\n" for line in lines).encode("utf-8-sig")


def _paper_size(share: Share) -> str:
    leaf = min((page.leaf for page in share.issues[0].pages), key=lambda leaf: bool(leaf.partner))
    if share.title.description.paper_size or not leaf.ref.dpi:
        return share.title.description.paper_size or _NOT_GIVEN
    width, height = (2.54 * pixels / leaf.ref.dpi for pixels in (leaf.window.width, leaf.window.height))
    return f"{height:.0f}cm*{width / (2 if leaf.partner else 1):.0f}cm（据图像测算）"


def inspection_report(
    job: NewspaperJob, disks: Sequence[Disk], noted: Sequence[Violation], acceptances: Sequence[Acceptance] = ()
) -> bytes:
    """The sample and the verdict are the inspector's, and stay empty until one is finished. The seal always does."""
    decided = decisive(acceptances)
    settled = {RULES["newspaper"][subject] for subject, result in decided.items() if result.result != "undecided"}
    shares = [share for disk in disks for share in disk.shares]
    plans = [plan for share in shares for plan in share.issues]
    template = files(__package__).joinpath("inspection.html").read_text(encoding="utf-8")
    page = Environment(autoescape=True, trim_blocks=True).from_string(template)
    return page.render(
        local=local,
        job=job,
        disks=disks,
        issues=len(plans),
        pages=sum(disk.pages for disk in disks),
        articles=sum(share.articles for share in shares),
        gigabytes=sum(disk.size(*KINDS) for disk in disks) / GB,
        coarse=sum(round(page.leaf.ref.dpi or 0) < 299 for plan in plans for page in plan.pages),
        incomplete=[plan for plan in plans if plan.issue.missing],
        findings=by_rule(findings_of(noted, STANDARD.rules, job.job.waivers)),
        by_hand=[rule for rule in STANDARD.rules.values() if rule.severity == "not checked" and rule.id not in settled],
        acceptances=acceptances,
        decided=list(decided.values()),
        subjects=SUBJECT_NAMES,
    ).encode()
