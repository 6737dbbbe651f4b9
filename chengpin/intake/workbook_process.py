"""The program behind `read_workbook`: a workbook on standard input, and its pickled sheets on standard output."""

import io
import pickle
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook


def main(most_cells: int, most_memory: int) -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError):  # a lower limit holds already
            resource.setrlimit(resource.RLIMIT_AS, (most_memory, most_memory))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets, cells = {}, 0
    for name in workbook.sheet_names:
        sheet = workbook.get_sheet_by_name(name)
        bottom, right = sheet.end or (0, 0)
        if (cells := cells + (bottom + 1) * (right + 1)) > most_cells:
            sys.exit(f"row {bottom + 1}, column {right + 1} takes it past the limit of {most_cells:,} cells")
        sheets[name] = sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or []
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
