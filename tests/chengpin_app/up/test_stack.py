"""An operator's day: `chengpin up`, the Prefect UI in a real browser, and a night's batch."""

import json
import os
import re
import threading
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest
from playwright.sync_api import expect

from chengpin.delivery.jobs.inbox import survey_inbox
from chengpin.storage import open_store
from tests.helpers.operator import QUICK, Operator
from tests.helpers.small_jobs import lines_led_by
from tests.helpers.stack import PATIENCE, Stack, records, until
from tests.helpers.support import ONE_BOOK, chengpin, copy_tree, write_job

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="module")
def webhook():
    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            self.server.posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.posts = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def site(s3_server):
    return open_store(f"s3://{s3_server.bucket}/site")


@pytest.fixture(scope="module")
def up(tmp_path_factory, site, webhook):
    hook = f"http://127.0.0.1:{webhook.server_port}/robot?key=token-of-the-robot"
    arguments = ["--to", site.url("out"), "--nightly", "0 3 29 2 *", "--time-zone", "Asia/Taipei"]
    stack = Stack(tmp_path_factory.mktemp("up"), *arguments, env={"CHENGPIN_WEBHOOK_URL": hook, **QUICK})
    try:
        yield stack.wait_for("Ready")
    finally:
        stack.stop()


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(PATIENCE * 1000)
        yield context.new_page()


def upload(store, folder, **job):
    copy_tree(open_store(write_job(folder / store.name, **{"pages": 1, **job})), store)
    return store.url()


@pytest.mark.parametrize("line", lines_led_by("book", "moc", "newspaper"))
def test_a_folder_on_the_pc_becomes_a_delivery_on_its_disk(up, page, tmp_path, line):
    Operator(page, up.web, tmp_path).deliver(line)


def test_a_line_is_started_from_the_form_and_its_report_opens(up, site, page, tmp_path):
    job = upload(site.sub("jobs/书库 (一)"), tmp_path)
    asked = []
    page.context.on("request", lambda request: asked.append(request.url))
    page.goto(f"{up.ui}/v2/deployments/deployment/{up.deployment('moc')['id']}/run")
    expect(page.get_by_role("textbox", name="输出位置")).to_have_value(site.url("out"))
    page.get_by_role("textbox", name="任务位置").fill(job)
    with page.expect_response("**/create_flow_run") as answer:
        page.get_by_role("button", name="Submit").click()
    run = answer.value.json()

    page.goto(f"{up.ui}/v2/runs/flow-run/{run['id']}")
    assert up.ended(run["id"])["name"] == "Completed"
    page.reload()
    expect(page.get_by_role("main").get_by_text("Completed").first).to_be_visible()
    expect(page.get_by_role("navigation", name="breadcrumb").first).to_contain_text("书库 (一)")
    page.get_by_role("tab", name="Artifacts").click()
    page.get_by_text("交付报告摘要").click()
    desk = page.get_by_role("link", name="进入校对台").get_attribute("href")
    page.goto(page.get_by_role("link", name="打开完整报告").get_attribute("href"))
    expect(page.locator("body")).to_contain_text(re.compile(r"C000000\d"))
    assert page.locator("img").first.evaluate("image => image.naturalWidth") > 0
    page.get_by_role("navigation", name="工作台").get_by_role("link", name="校对", exact=True).click()
    expect(page).to_have_url(re.compile(re.escape(desk)))
    page.get_by_role("button", name="重新生成").click()
    rebuild = page.locator("a[href*='/flow-run/']").get_attribute("href").rpartition("/")[2]
    assert up.ended(rebuild)["name"] == "Completed" and "没有变化" in up.markdown(rebuild)
    assert all(url.startswith(("http://127.0.0.1:", "data:", "blob:")) for url in asked)
    until(lambda: "识别 scans/1.jpg #1" in [task["name"] for task in up.tasks(run["id"])], "a task named by its page")


def test_a_retry_shows_in_the_history_after_s3_was_away(up, site, page, s3_server, tmp_path):
    job = upload(site.sub("jobs/outage"), tmp_path, seed=3)
    s3_server.stop()
    try:
        run = up.start("moc", job=job, to=site.url("elsewhere"))
        retried = until(
            lambda: next((task for task in up.tasks(run) if task["state_name"] in ("AwaitingRetry", "Retrying")), None),
            "a retry",
        )
    finally:
        s3_server.start()
    assert up.ended(run)["name"] == "Completed"
    page.goto(f"{up.ui}/v2/runs/flow-run/{run}")
    page.get_by_role("tab", name="Logs").click()
    expect(page.get_by_text(re.compile("连接不上存储服务.*Retry 1/")).first).to_be_attached()
    page.goto(f"{up.ui}/v2/runs/task-run/{retried['id']}")
    expect(page.get_by_text(re.compile("Retry 1/")).first).to_be_attached()
    report = re.search(r"\[打开完整报告\]\((.+?)\)", up.markdown(run))[1]
    assert "outage" in httpx.get(report, trust_env=False).raise_for_status().text


def a_night(up):
    """Lets a schedule fire, and returns the batch's run and the runs that it started."""
    earlier = {run["id"] for run in up.runs("moc") + up.runs("nightly")}
    soon = datetime.now(UTC) + timedelta(seconds=8)
    schedule = {"rrule": f"DTSTART:{soon:%Y%m%dT%H%M%S}\nRRULE:FREQ=DAILY;COUNT=1", "timezone": "UTC"}
    deployment = up.deployment("nightly")
    changes = {"schedules": [{"schedule": schedule}], "parameters": deployment["parameters"] | {"quiet_minutes": 0}}
    up.api.patch(f"/deployments/{deployment['id']}", json=changes).raise_for_status()
    (batch,) = until(
        lambda: [run for run in up.runs("nightly") if run["id"] not in earlier and run["start_time"]], "the schedule"
    )
    assert batch["auto_scheduled"] and up.ended(batch["id"])["name"] == "Completed"
    return batch["id"], {run["name"]: run for run in up.runs("moc") if run["id"] not in earlier}


def test_a_night_delivers_two_of_three_jobs_and_leaves_none_of_them_due(up, site, webhook, tmp_path):
    assert [entry["schedule"]["timezone"] for entry in up.deployment("nightly")["schedules"]] == ["Asia/Taipei"]
    upload(site.sub("inbox/1-bad"), tmp_path, toml=ONE_BOOK.replace("519-X", "519-1"))
    upload(site.sub("inbox/2-good"), tmp_path, seed=0)
    upload(site.sub("inbox/3-good"), tmp_path, seed=0)
    site.write("inbox/4-coming/job.toml", b"")
    site.write("inbox/4-coming/scans/1.tif.part", b"II")

    batch, runs = a_night(up)
    assert {name: run["state_name"] for name, run in runs.items()} == {
        "1-bad": "Failed",
        "2-good": "Completed",
        "3-good": "Completed",
    }
    assert runs["3-good"]["created"] > runs["1-bad"]["end_time"]  # two at once
    assert "job.toml" in (message := runs["1-bad"]["state"]["message"]) and "请核对" in message
    assert all(site.stat(f"out/{name}/current.json") for name in ("2-good", "3-good"))
    rows = re.findall(r"^\| \[?(\d-\w+).*? \| (\w+) \|", up.markdown(batch), re.MULTILINE)
    assert rows == [("1-bad", "未交付"), ("2-good", "已交付"), ("3-good", "已交付"), ("4-coming", "尚未传完")]
    (post,) = webhook.posts
    assert [failure["job"] for failure in post["failures"]] == ["1-bad"] and "校验位" in post["text"]["content"]

    states = {own.folder: own.state for own in survey_inbox(site.url("inbox"), site.url("out"), 0)}
    assert [states[name] for name in runs] == ["unchanged"] * 3


def test_the_board_shows_progress_and_cancel_stops_the_work(up, site, page, tmp_path):
    run = up.start("moc", job=upload(site.sub("inbox/long"), tmp_path, pages=80, seed=100))
    before = len(records(site.sub("out")))
    page.goto(up.web)
    row = page.get_by_role("row").filter(has_text="long")
    expect(row).to_contain_text(re.compile(r"运行中.*识别 \d+/80，.*还需", re.DOTALL))
    assert run in row.get_by_role("link", name="运行记录").get_attribute("href")
    page.on("dialog", lambda dialog: dialog.accept())
    row.get_by_role("button", name="取消").click()
    assert up.ended(run)["name"] == "Cancelled"
    expect(row).to_contain_text("已取消")
    until(lambda: not list(up.scratch.glob("chengpin-run-*")), "the end of the run's process")
    assert not any("prefect.engine" in process.cmdline() for process in up.family())
    assert 0 < len(records(site.sub("out"))) - before < 80 and not site.sub("out/long").children()


def test_a_strangers_delivery_is_uploaded_and_every_finding_can_be_read(up, page, tmp_path):
    names = [f"cca100001-rf-007222519x-bw-000{number}-u.tif" for number in (1, 2, 3)]
    for name in names:
        open_store(tmp_path).write(f"别家/C0000001/{name}", b"no image")
    page.goto(f"{up.web}/checks/")
    Operator(page, up.web, tmp_path).choose("选择文件夹", tmp_path / "别家")
    expect(page.locator("#checks")).to_contain_text("处错误")
    (run,) = up.runs("check")
    assert run["name"] == "检查 别家" and all(name in up.markdown(run["id"]) for name in names)
    page.get_by_role("link", name="完整报告").click()
    expect(page.locator("details", has_text="file.damaged").get_by_role("row")).to_have_count(3)
    assert page.url in up.markdown(run["id"]) and "（UTC+8）" in page.inner_text("body")


def test_a_relative_destination_is_refused_since_it_would_be_in_the_scratch_folder(up, site):
    run = up.start("moc", job=f'"{site.url("jobs/outage")}"', to="deliveries")
    state = up.ended(run)
    assert state["name"] == "Failed" and "deliveries: 请填写完整的路径" in state["message"]
    assert up.run(run)["name"] == "outage"


def test_the_web_pages_answer_only_to_their_own_name_and_within_revisions(up):
    with httpx.Client(base_url=up.web, trust_env=False) as web:
        assert web.get("/").status_code == 200
        assert web.get("/", headers={"Host": "rebound.invalid"}).status_code == 400
        assert web.get("/reports/none/0001/").status_code == 404
        assert web.get("/reports/none/0001/..%2F..%2F..%2F..%2Finbox/1-bad/job.toml").status_code == 400
    listening = [c for p in up.family() for c in p.net_connections("tcp") if c.status == "LISTEN"]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
    assert "Another chengpin up" in chengpin("up", "--home", up.home).stderr


def test_it_stops_cleanly_with_no_secret_written_and_keeps_its_history(up, site):
    up.api.patch(
        f"/deployments/{up.deployment('nightly')['id']}", json={"schedules": [{"schedule": {"cron": "0 4 29 2 *"}}]}
    )
    run = up.start("check", tree="")
    up.post(f"/flow_runs/{run}/set_state", state={"type": "CANCELLED"}, force=True)
    family = up.family()
    assert up.stop() == 0
    assert not [process for process in family if process.is_running()]
    written = [path.read_bytes() for path in up.home.rglob("*") if path.is_file() and "ui" not in path.parts]
    written += [site.read(entry.key) for entry in site.entries() if entry.key.endswith((".html", ".json"))]
    for secret in (os.environ["AWS_SECRET_ACCESS_KEY"], "token-of-the-robot"):
        assert not any(secret.encode() in content for content in [up.log.read_bytes(), *written])

    again = Stack(up.home.parent, "--to", site.url("out"), "--jobs", "0", port=up.port)
    try:
        assert again.wait_for("0 4 29 2 *").run(run)["state_name"] == "Cancelled"
    finally:
        again.stop()
