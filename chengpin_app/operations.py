"""The commands that keep a site running: up, worker and prune."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chengpin_app.s3_access import DEFAULT_HOME

Jobs = Annotated[int, Option(min=0, help="Jobs at once on this machine. Each uses every core.")]


def up(
    to: Annotated[str, Option("--to", metavar="DEST", help="Default: s3://chengpin/deliveries.")] = "",
    inbox: Annotated[str, Option(help="Where nightly looks for jobs. Default: `inbox` beside DEST.")] = "",
    home: Annotated[
        Path, Option(envvar="CHENGPIN_HOME", help="Holds the history, the logs and the local S3 server's data.")
    ] = Path(DEFAULT_HOME),
    host: Annotated[str, Option(help="The address to bind. Beyond loopback, set CHENGPIN_PASSWORD.")] = "127.0.0.1",
    known_as: Annotated[str, Option(help="This machine's name in links, with --host 0.0.0.0.")] = "",
    port: Annotated[int, Option(min=1, max=65533, help="Prefect's. The web pages and S3 take the next two.")] = 4200,
    nightly: Annotated[str | None, Option(help="A time, a cron expression or off. At first 01:00.")] = None,
    time_zone: Annotated[str | None, Option(help="The schedule's. At first Asia/Shanghai.")] = None,
    jobs: Jobs = 1,
    restarts: Annotated[int, Option(min=0, help="How often a crashed run is started again.")] = 3,
    silence: Annotated[float, Option(min=45, help="Seconds without a heartbeat that make a run crashed.")] = 180,
    s3_block: Annotated[
        str, Option(envvar="CHENGPIN_S3_BLOCK", help="The Prefect block that holds the S3 credentials.")
    ] = "",
    disk: Annotated[
        list[str] | None, Option(metavar="DIR", help="Where operators may copy deliveries to. May be repeated.")
    ] = None,
    history_days: Annotated[int, Option(min=0, max=36500, help="How long Prefect keeps a run. 0 is for ever.")] = 90,
    audit: Annotated[
        str | None, Option(help="When to audit DEST against its receipts, as --nightly. At first off.")
    ] = None,
) -> None:
    """Start the operator's pages, the desk, Prefect, a worker and, unless one is set up, an S3 server."""
    from chengpin.storage import unquoted
    from chengpin_app.up.options import Options
    from chengpin_app.up.stack import run_stack

    run_stack(
        Options(
            home=home.expanduser(),
            to=to,
            inbox=inbox,
            host=host,
            known_as=known_as,
            port=port,
            nightly=nightly,
            time_zone=time_zone,
            jobs=jobs,
            restarts=restarts,
            silence=silence,
            s3_block=s3_block,
            disks=tuple(Path(unquoted(own)).expanduser().resolve() for own in disk or ()),
            history_days=history_days,
            audit=audit,
            password=os.environ.get("CHENGPIN_PASSWORD", ""),
            database=os.environ.get("CHENGPIN_DATABASE_URL", ""),
        )
    )


def worker(
    jobs: Annotated[int, Option(min=1, help="Jobs at once. Each uses every core.")] = 1,
    dask: Annotated[str, Option(metavar="ADDRESS", help="Take pages from this Dask scheduler instead.")] = "",
) -> None:
    """Take jobs from the Prefect server at PREFECT_API_URL, or pages from a Dask scheduler."""
    from chengpin_app.joining import join_cluster, join_pool

    if dask:
        join_cluster(dask)
    else:
        join_pool(jobs)


def prune(
    destination: Annotated[str, Argument(metavar="DEST", help="The folder or s3:// prefix that runs deliver to.")],
    keep: Annotated[int, Option(min=0, help="Revisions of each job to keep before its current one.")] = 1,
    days: Annotated[float, Option(min=0, help="Keep records, cached files and leftovers this long.")] = 7,
    yes: Annotated[bool, Option("--yes", help="Remove without asking.")] = False,
    last_copies: Annotated[
        bool, Option("--last-copies", help="Remove even a revision with the only copy of something once delivered.")
    ] = False,
) -> None:
    """Show the old revisions, unused records, cached files and leftovers that could go, and then remove them."""
    from chengpin_app.pruning import show_and_prune

    show_and_prune(destination, keep=keep, days=days, yes=yes, last_copies=last_copies)
