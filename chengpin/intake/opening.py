"""Opening scans for a server, which must outlive any file."""

from collections.abc import Sequence

from chengpin.core.apart import Died, apart
from chengpin.core.errors import BadInput
from chengpin.core.hangs import hung_seconds
from chengpin.core.messages import Catalogue
from chengpin.core.workers import waiting_together
from chengpin.intake.scans import Scan, ScanFile, inspect_scan, known_scan
from chengpin.storage import Store

message = Catalogue(__name__)


def open_apart(files: Sequence[ScanFile], cache: Store) -> list[Scan | BadInput]:
    """Each file as a run would find it. The cache spares that run the work."""
    known = waiting_together(lambda file: known_scan(file, cache), files)
    rest = iter(_halving([file for file, scan in zip(files, known, strict=True) if scan is None], cache))
    return [scan or next(rest) for scan in known]


def _halving(files: Sequence[ScanFile], cache: Store) -> list[Scan | BadInput]:
    try:
        return apart(hung_seconds(), _open_each, files, cache) if files else []
    except Died as error:
        if len(files) == 1:
            return [BadInput.of(files[0].url, message("scan.damaged", error=error))]
    return [*_halving(files[: len(files) // 2], cache), *_halving(files[len(files) // 2 :], cache)]


def _open_each(files: Sequence[ScanFile], cache: Store) -> list[Scan | BadInput]:
    def attempt(file: ScanFile) -> Scan | BadInput:
        try:
            return inspect_scan(file, cache)
        except BadInput as error:
            return error

    return waiting_together(attempt, files)
