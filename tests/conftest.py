"""Real servers, started once for the session, on loopback and with credentials of their own."""

import os
import shutil
import tempfile
import uuid
from pathlib import Path

import pytest

from chengpin.storage import open_store
from chengpin_app.stack.prefect_server import LocalPrefect
from chengpin_app.stack.s3 import LocalS3
from tests.helpers import epub_verdicts

_TESTS = Path(__file__).parent
_SERVERS = Path(tempfile.mkdtemp(prefix="chengpin-tests-"))
_S3, _PREFECT = LocalS3(_SERVERS / "s3"), LocalPrefect(_SERVERS / "prefect", ui=False)

# Set before any test imports Prefect or boto3, so that none can reach a developer's own server or account.
# On a machine with many cores, helper processes would miss what a test has patched.
_QUICKER = {
    "CHENGPIN_THREADS": "1000",
    "CHENGPIN_RETRY_DELAYS": "0.5,2,5,10,20",
    "PREFECT_LOGGING_TO_API_ENABLED": "false",
}
for name, value in {**_S3.variables, **_PREFECT.variables, **_QUICKER}.items():
    os.environ.pop(name, None)
    if value is not None:
        os.environ[name] = value

# Tests start hundreds of processes, and each would compile the whole package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# Parallel processes inherit the first one's folder.
os.environ.setdefault(epub_verdicts.FOLDER, str(_SERVERS))
epub_verdicts.remember_epub_verdicts()


def _is_slow(item):
    """Whether it starts whole programs, reads real scans or encodes video."""
    folders = {"flows", "deployments", "stack", "up", "video", "site"}
    return bool(
        folders & set(item.path.relative_to(_TESTS).parts)
        or {"prefect_server", "browser", "corpus"} & set(item.fixturenames)
        or item.path.name == "test_cli.py"
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks what `make quick` leaves out. The longest modules go first, so that parallel processes end together."""
    for item in filter(_is_slow, items):
        item.add_marker("slow")
    longest = {f"test_{name}.py" for name in ("machines", "stack", "hangs", "faults", "cli", "train_flow", "accuracy")}
    items.sort(key=lambda item: (item.path.name not in longest, "chengpin" in item.path.relative_to(_TESTS).parts))


def pytest_unconfigure():
    shutil.rmtree(_SERVERS, ignore_errors=True)


@pytest.fixture(scope="session")
def s3_server():
    with _S3:
        yield _S3


@pytest.fixture(scope="session")
def prefect_server():
    from chengpin_app.running import flush_prefect

    with _PREFECT:
        _PREFECT.wait()
        yield _PREFECT
        flush_prefect()


@pytest.fixture
def bucket(s3_server):
    return open_store(f"s3://{s3_server.bucket}/{uuid.uuid4().hex}")


@pytest.fixture(params=["folder", "s3"])
def store(request, tmp_path):
    return request.getfixturevalue("bucket") if request.param == "s3" else open_store(tmp_path / "store")


@pytest.fixture(scope="session")
def corpus():
    folder = Path(__file__).parents[2] / "shared" / "corpus"
    if not folder.is_dir():
        pytest.skip("the corpus of real scans is not at ../shared/corpus")
    return folder


@pytest.fixture(scope="module")
def browser():
    """Debian's Chromium. Tests open contexts of their own in it.

    Playwright keeps an event loop running in this thread, so it lasts for a module only, and flows run in other
    processes meanwhile.
    """
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program and not os.environ.get("CI"):
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])
