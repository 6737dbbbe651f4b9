"""The cells of a workbook, read in a process of its own.

calamine allocates a sheet's whole rectangle, gigabytes for one stray cell, and ends the process if it cannot.
"""

import pickle
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from chengpin.core import limits

Grid = list[list[object]]


class UnreadableWorkbook(Exception):
    """Damaged, locked or too large. The caller knows its name and tells the user."""


class Worksheet(NamedTuple):
    rows: Grid
    """From cell A1 on."""
    merged: list[tuple[tuple[int, int], tuple[int, int]]]
    """The row and column of each range's first and last cell."""


def read_workbook(data: bytes) -> dict[str, Worksheet]:
    program = Path(__file__).with_name("workbook_process.py")
    command = [sys.executable, "-P", str(program), str(limits.CELLS), str(limits.WORKBOOK_MEMORY)]
    try:
        result = subprocess.run(command, input=data, capture_output=True, timeout=limits.WORKBOOK_SECONDS, check=False)
    except subprocess.TimeoutExpired as error:
        raise UnreadableWorkbook(f"it was not read in {limits.WORKBOOK_SECONDS} s") from error
    if result.returncode:
        said = result.stderr.decode(errors="replace").strip()
        raise UnreadableWorkbook(
            said.splitlines()[-1] if said and result.returncode == 1 else "it needs more memory than the limit"
        )
    return {name: Worksheet(*sheet) for name, sheet in pickle.loads(result.stdout).items()}
