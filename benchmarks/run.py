"""Measures speed, memory and size, and prints each ratio that docs/performance.md gives.

    python benchmarks/run.py SCANS [--only PART ...]

SCANS holds 300 dpi book pages as NAME.jpg, each with its true text as NAME.txt. Leave the machine idle meanwhile.
"""

import argparse
import sys
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

import peers
import size
import whole_jobs
from measuring import scans_in

from chengpin.core.workers import worker_count
from chengpin.ocr.engines.runtime import core

_FLOWS = ["book", "distant", "broadsheet", "growth"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("scans", type=Path)
    parser.add_argument("--only", nargs="+", choices=["peers", "limit", "size", *_FLOWS])
    parser.add_argument("--peers", type=Path, default=Path(".tools/peers"), help="their environment, made if missing")
    parser.add_argument("--book-pages", type=int, default=300)
    parser.add_argument("--growth-pages", type=int, default=200, help="the smaller of the two jobs")
    parser.add_argument("--small-pages", action="store_true", help="grow with small drawn pages, not with the scans")
    parser.add_argument("--in-turns", action="store_true", help="grow with both jobs taking turns, where speed drifts")
    parser.add_argument("--distant-pages", type=int, default=100)
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave what is made")
    options = parser.parse_args()
    scans = scans_in(options.scans.resolve())
    sys.stdout.reconfigure(line_buffering=True)
    print(f"{core().get_property('CPU', 'FULL_DEVICE_NAME').strip()}, {worker_count()} workers")
    with nullcontext(options.keep) if options.keep else TemporaryDirectory(prefix="chengpin-") as folder:
        (work := Path(folder).resolve()).mkdir(parents=True, exist_ok=True)
        parts = {
            "peers": lambda: peers.against_peers(scans, options.peers, work),
            "limit": lambda: peers.against_the_limit(scans, work),
            "size": lambda: size.low_pdf(scans, work),
            "book": lambda: whole_jobs.book(scans, options.book_pages, work),
            "distant": lambda: whole_jobs.distant(scans, options.distant_pages, work),
            "broadsheet": lambda: whole_jobs.newspaper(work),
            "growth": lambda: whole_jobs.growth(
                options.growth_pages, None if options.small_pages else scans, work, by_turns=options.in_turns
            ),
        }
        chosen = options.only or list(parts)
        for name in chosen:
            if name not in _FLOWS:
                parts[name]()
        if flows := [name for name in chosen if name in _FLOWS]:
            with whole_jobs.servers(work):
                for name in flows:
                    parts[name]()


if __name__ == "__main__":
    main()
