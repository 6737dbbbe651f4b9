"""The proofreading desk: a web app over one destination. All its links are relative, so it can be mounted anywhere."""

from collections.abc import Callable
from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from chengpin_app.accounts import protect
from chengpin_app.desk import guard
from chengpin_app.desk.routes import acceptance, order, overview, pages, queue
from chengpin_app.desk.state import Desk

__all__ = ["create_app"]
_STATIC = Path(__file__).with_name("static")


def create_app(destination: str, rebuild: Callable[[str, str], str]) -> FastAPI:
    """`rebuild(line, job_source)` starts a job's flow, and returns the address of its run."""
    app = FastAPI(openapi_url=None)
    app.state.desk = Desk(destination, rebuild)
    guard.install(app)
    protect(app, destination)
    app.include_router(overview.jobs)
    for router in (overview.router, queue.router, pages.router, order.router, acceptance.router):
        app.include_router(router, prefix="/jobs/{name}/api")
    app.mount("/static", StaticFiles(directory=_STATIC))

    @app.get("/")
    def list_of_jobs() -> FileResponse:
        return FileResponse(_STATIC / "jobs.html")

    @app.get("/jobs/{name}/")
    def one_job() -> FileResponse:
        return FileResponse(_STATIC / "job.html")

    return app
