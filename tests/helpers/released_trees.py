"""The small deliveries of an earlier release, unpacked for tests of the checker."""

import tarfile
from pathlib import Path

ARCHIVE = Path(__file__).parents[1] / "fixtures/v1/destination.tar.xz"


def unpack_deliveries(folder):
    """Returns the destination, with the jobs `book`, `moc` and `guji` of two pages each."""
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(folder, filter="data")
    return folder / "deliveries"
