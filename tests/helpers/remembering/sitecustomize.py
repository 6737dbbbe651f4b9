"""On PYTHONPATH, this lets a worker's runs share the tests' EPUBCheck verdicts."""

import sys

if "prefect.engine" in sys.orig_argv:
    from tests.helpers.epub_verdicts import remember_epub_verdicts

    remember_epub_verdicts()
