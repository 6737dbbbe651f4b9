"""Kills runs of every line at seeded moments, in a folder and on S3: python -m benchmarks.kills [--kills 200]

After each, the current delivery must be the old one or the new one, whole, no scan or correction may have changed, and
the next run must deliver what an undisturbed run does. The first loss ends the benchmark. Linux only.
"""

import argparse
import logging
import random
from pathlib import Path
from tempfile import TemporaryDirectory

from chengpin.storage import open_store
from chengpin_app.stack.prefect_server import LocalPrefect
from chengpin_app.stack.s3 import LocalS3
from chengpin_app.stack.server import environment
from tests.helpers import epub_verdicts


def kill_runs(folder: Path, bucket: str, kills: int, seed: int, only: list[str]) -> None:
    # Prefect reads its settings when it is imported.
    from chengpin_app.running import flush_prefect
    from tests.helpers.killing import Scene
    from tests.helpers.small_jobs import LINES

    logging.disable(logging.ERROR)
    epub_verdicts.remember_epub_verdicts()
    each = kills // (2 * len(LINES))
    for line in only or LINES:
        scene = Scene.of(line, open_store(f"s3://{bucket}/{line}/batch"), folder / line)
        for kind, store in (("folder", folder / line / "killed"), ("S3", f"s3://{bucket}/{line}/killed")):
            late = scene.assert_survives_kills(open_store(store), random.Random(f"{seed} {line} {kind}"), each)
            print(f"{line}, {kind}: {each} kills, {late} of them after the pointer moved, none lost", flush=True)
    flush_prefect()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200, help="over the five lines and the two stores")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("lines", nargs="*", help="only these lines' shares")
    arguments = parser.parse_args()
    with (
        TemporaryDirectory(prefix="chengpin-") as folder,
        LocalS3(Path(folder, "s3")) as s3,
        LocalPrefect(Path(folder, "prefect"), ui=False, history=False) as prefect,
        environment({**s3.variables, **prefect.variables, epub_verdicts.FOLDER: folder}),
    ):
        prefect.wait()
        kill_runs(Path(folder), s3.bucket, arguments.kills, arguments.seed, arguments.lines)


if __name__ == "__main__":
    main()
