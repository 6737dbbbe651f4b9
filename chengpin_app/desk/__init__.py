"""The proofreading desk: a web app over one destination. All its links are relative, so it can be mounted anywhere."""

from collections.abc import Callable
from pathlib import Path

from fastapi import Depends, FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from chengpin_app.accounts import protect
from chengpin_app.desk import guard
from chengpin_app.desk.routes import acceptance, order, overview, pages, queue, rare, team
from chengpin_app.desk.runs import RunState, prefect_state
from chengpin_app.desk.state import Desk

__all__ = ["create_app"]
_STATIC = Path(__file__).with_name("static")


def create_app(
    destination: str, rebuild: Callable[[str, str], str], run_state: Callable[[str], RunState] = prefect_state
) -> FastAPI:
    """`rebuild(line, job_source)` starts a job's flow, and returns the address of its run, which `run_state` takes."""
    app = FastAPI(openapi_url=None)
    app.state.desk = Desk(destination, rebuild, run_state)
    guard.install(app)
    protect(app, destination)
    app.include_router(overview.jobs)
    app.include_router(rare.fonts)
    for routes in (overview, queue, pages, order, acceptance, team, rare):
        app.include_router(routes.router, prefix="/jobs/{name}/api", dependencies=[Depends(guard.own_name)])
    app.mount("/static", StaticFiles(directory=_STATIC))

    @app.get("/")
    def list_of_jobs() -> FileResponse:
        return FileResponse(_STATIC / "jobs.html")

    @app.get("/jobs/{name}/")
    def one_job() -> FileResponse:
        return FileResponse(_STATIC / "job.html")

    return app
