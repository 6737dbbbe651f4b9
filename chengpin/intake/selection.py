"""Which files under scans/ are a job's pages."""

from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import BaseModel

from chengpin.errors import Problem
from chengpin.intake.names import has_scan_suffix, natural_order
from chengpin.intake.scans import ScanFile
from chengpin.storage import Entry, Store

COMPANIONS = (".txt", ".xml", ".json", ".md", ".md5", ".sha256", ".log", ".csv", ".xls", ".xlsx")
"""Notes and checksums that lie among scans. Any other file that is not a scan may be a lost page."""


class ScanOptions(BaseModel, frozen=True):
    """[scans] in job.toml."""


@dataclass(frozen=True)
class Selection:
    scans: dict[str, ScanFile]
    """By their path under scans/, in reading order."""
    problems: list[Problem]
    unused: list[Problem]
    """Files that are left out and stop nothing, each with the reason."""


def select_scans(job: Store, entries: Mapping[str, Entry], options: ScanOptions) -> Selection:
    found, problems = {}, []
    for key, entry in entries.items():
        folder, _, path = key.partition("/")
        if folder.lower() != "scans" or not path or path.lower().endswith(COMPANIONS):
            continue
        if has_scan_suffix(path):
            found[path] = ScanFile(folder=job.url(), key=key, version=entry.version)
        else:
            problems.append(
                Problem(
                    job.url(key),
                    "不是支持的扫描件格式。请转成 TIFF、JPEG、PNG、JPEG 2000 或 PDF，或把它移出 scans。",
                    "Not a kind of scan that chengpin reads. Convert it to TIFF, JPEG, PNG, JPEG 2000 or PDF, "
                    "or move it out of scans.",
                )
            )
    if not found:
        problems.append(
            Problem(
                job.url("scans"), "没有扫描件。请把它们放进这个文件夹。", "There are no scans. Put them in this folder."
            )
        )
    return Selection({path: found[path] for path in natural_order(found)}, problems, [])
