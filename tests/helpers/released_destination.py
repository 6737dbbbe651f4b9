"""Has a release fill a destination, and packs it with its jobs and with what the release's desk showed of it.

Run `python THIS_FILE ARCHIVE` with the release's checkout as the working folder and on PYTHONPATH. It works in a
bucket of a loopback server, so that no machine's paths get into the archive.
"""

import io
import json
import os
import sys
import tarfile
import tempfile
from pathlib import Path

HOME = "s3://chengpin/released"
DESTINATION = f"{HOME}/deliveries"
TEXTS = ["圖書館的舊書庫裡沒有窗只有一排一排的鐵架", "河水漲了三尺渡船照常開行兩岸的人都說春早"]
JOBS = {
    "moc": """
[review]
sign_off = true
[discs]
images = true
[book]
callNumber = "020"
language = "中文"
holderStatement = "永久授權"
accessRestrictions = "intranet"
ownerCountry = "中華民國"
ownerName = "文化部"
originalConditions = "良好"
mainTitle = "書庫"
ISBN = "9787000000018"
""",
    "book": '[book]\n"书名" = "書庫"\nISBN = "9787000000025"\n"作者" = "甲一著"\n"出版者" = "示范出版社"\n',
    "guji": '[book]\ntitle = "渡口集"\n',
}
CORRECTED = "龘"


def desk_of(job):
    from fastapi.testclient import TestClient

    from chengpin_app.desk import create_app

    app = create_app(DESTINATION, lambda *_: "")
    return TestClient(app, f"http://127.0.0.1/jobs/{job}/api/", headers={"X-Chengpin": "desk"})


def _scan(line, text, seed):
    from chengpin_app.demo.drawing import Sheet, scanned
    from chengpin_app.demo.woodblock import Block

    if line == "guji":
        page = Block(columns=2)
        for column in range(2):
            page.column(column, text[10 * column : 10 * column + 10])
    else:
        page = Sheet(width=600, height=400, margin=70, traditional=True)
        page.paragraphs([text])
    # Without the scanner's noise, which would fill the archive.
    image, buffer = scanned(page.image, seed).convert("L").point(lambda level: 255 * (level > 128)), io.BytesIO()
    image.save(buffer, "PNG", dpi=(300, 300))
    return buffer.getvalue()


def _fill(line, job):
    """Three revisions: of a scan that was then replaced, of the pages as read, and of them as corrected."""
    from deployments.lines import flow_of

    def run():
        outcome = flow_of(line)(job.url(), DESTINATION)
        assert outcome.passed, outcome.findings
        return outcome

    def post(path, **body):
        return desk.post(path, json={"who": "甲", **body}).raise_for_status().json()

    def correct(page, text):
        seen = desk.get(f"pages/{page}").json()["seen"]
        post(f"pages/{page}/corrections", seen=seen, action={"kind": "chars", "chars": [[0, 1]], "text": text})

    seed = 10 * list(JOBS).index(line)
    job.write("job.toml", f'line = "{line}"\n{JOBS[line]}'.encode())
    job.write("scans/1.png", _scan(line, TEXTS[0], seed + 1))
    if line == "moc":
        job.write("scans/2.png", _scan(line, TEXTS[1], seed + 3))
        run()
    job.write("scans/2.png", _scan(line, TEXTS[1], seed + 2))
    run()
    desk = desk_of(line)
    correct(0, CORRECTED)
    correct(1, "鱻")
    post("pages/1/undo", number=1)
    revision = run().revision
    if line == "moc":
        desk = desk_of(line)
        post("samples", subject="text", characters=1000, seed=1)
        post("samples/1/marks", units={index: {} for index, _ in enumerate(desk.get("samples/1").json()["units"])})
        post("samples/1/finish")
        post("sign-off", revision=revision, note="已核")
    views = ["job", "state", "overview", "history", "samples", "pages/0", "pages/1", *["samples/1"] * (line == "moc")]
    desk = desk_of(line)
    return {view: desk.get(view).raise_for_status().json() for view in views}


def _main(archive, scratch):
    from chengpin.storage import open_store
    from chengpin_app.stack.prefect_server import LocalPrefect
    from chengpin_app.stack.s3 import LocalS3

    s3, prefect = LocalS3(scratch / "s3"), LocalPrefect(scratch / "prefect", ui=False)
    for name, value in {**s3.variables, **prefect.variables}.items():
        os.environ.pop(name, None)
        if value is not None:
            os.environ[name] = value
    with s3, prefect, tarfile.open(archive, "w:xz") as packed:
        from chengpin_app.running import flush_prefect

        prefect.wait()
        home = open_store(HOME)
        shown = {line: _fill(line, home.sub(f"jobs/{line}")) for line in JOBS}
        flush_prefect()
        home.write("desk.json", json.dumps(shown, ensure_ascii=False).encode())
        for entry in sorted(home.entries(), key=lambda entry: entry.key):
            member = tarfile.TarInfo(entry.key)
            member.size = entry.size
            packed.addfile(member, io.BytesIO(home.read(entry.key)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        _main(sys.argv[1], Path(folder))
