"""The room's pages against a real Prefect with no worker: the board, mending, downloads, and who gets in."""

import html
import re
import time

import pytest
from fastapi.testclient import TestClient
from prefect import get_client
from prefect.states import Failed, Running

from chengpin.checking.rules import Finding
from chengpin.core.errors import Problem
from chengpin.storage import open_store
from chengpin_app.desk import create_app
from chengpin_app.stack.server import Address
from chengpin_app.up.portal import create_portal
from deployments.pool import Nightly, register
from tasks.runs import runs_in_pool
from tests.helpers.accounts import log_in, with_accounts
from tests.helpers.revisions import EXTRAS, note_last_run, write_revision
from tests.helpers.small_jobs import SmallJob


@pytest.fixture(scope="module")
def pool(prefect_server, tmp_path_factory):
    place = tmp_path_factory.mktemp("pool")
    register(str(place / "out"), Nightly(str(place / "in"), ""), "http://localhost", {})


@pytest.fixture
def site(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "disk").mkdir()
    return open_store(tmp_path)


@pytest.fixture
def web(pool, site):
    desk = {"/desk": ("校对台", create_app(site.url("out"), lambda *_: ""))}
    places = site.url("in"), [site.local_path("disk")]
    portal = create_portal(site.url("out"), Address("127.0.0.1", 1), "", "http://localhost:2", desk, *places)
    with TestClient(portal, "http://localhost", headers={"X-Chengpin": "room"}) as client:
        yield client


def job_in(site, name):
    return SmallJob("guji", site.sub(f"in/{name}")).describe().scan(1).store


def text_of(response):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", response.raise_for_status().text)).split())


def examined(web, name):
    while "正在逐个验收" in (response := web.get("/job/", params={"job": name})).text:
        time.sleep(0.2)
    return response.raise_for_status()


def runs_of(job):
    runs = runs_in_pool(type={"not_any_": ["PAUSED"]})
    return [run for run in runs if run.parameters.get("job") == job.url()]


def test_the_board_says_where_each_job_stands(web, site):
    out, pointers = site.sub("out"), {"完": "current.json", "校": "current.json", "签": "awaiting.json", "删": ""}
    for name, pointer in pointers.items():
        write_revision(out, name, (job := job_in(site, name)).url(), pointer)
        note_last_run(job, out, to_proofread=name != "完")
    note_last_run(job_in(site, "改"), out, delivered=False)
    job_in(site, "2026/新")
    write_revision(out, "外", site.url("elsewhere"))
    site.write("in/空/job.toml", b'line = "book"')
    site.write("in/散.pdf", b"%PDF")
    board = text_of(web.get("/"))
    for row in [
        "完 古籍 已交付",
        "校 古籍 待校对",
        "签 古籍 待签发",
        "删 古籍 待运行 成品已不在",
        "改 古籍 待修改 上次的话",
        "2026/新 古籍 待运行",
        "外 古籍 已交付",
        "空 图书 待上传",
        "散.pdf 待修改",
    ]:
        assert row in board
    assert "2026/新" not in text_of(web.get("/?state=mend"))
    assert web.get("/named/签").url.params["job"] == "签" and web.get("/named/外").url.path == "/"


def test_a_job_is_queued_once_cannot_be_changed_while_it_runs_and_is_retried_after_a_failure(web, site):
    job = job_in(site, "甲")
    for how in ("tonight", "now", "now"):
        web.post("/job/run?job=甲", json={"how": how}).raise_for_status()
    (run,) = runs_of(job)
    assert run.name == "甲" and "正在排队" in text_of(web.get("/"))
    with get_client(sync_client=True) as client:
        client.set_flow_run_state(run.id, Running(), force=True)
        assert "任务正在运行" in web.post("/job/set-aside?job=甲", json={"path": "scans"}).json()["message"]
        said = "Flow run encountered an exception: StorageUnavailable: 连不上存储。\n    No store."
        client.set_flow_run_state(run.id, Failed(message=said), force=True)
    assert re.search("待修改 连不上存储。 .* 重试", text_of(web.get("/")))
    web.post("/job/run?job=甲", json={}).raise_for_status()
    assert sorted(run.state_name for run in runs_of(job)) == ["Failed", "Scheduled"]


def test_each_problem_comes_with_its_means(web, site):
    job = job_in(site, "甲")
    job.write("job.toml", b'line = "guji"\n[guji]\nmedium = "disk"\n')
    job.write("书目.csv", "书名,文件夹\n,甲\n".encode())
    for folder in ("甲", "乙"):
        job.write(f"scans/{folder}/1.jpg", b"no image" + folder.encode())
    rows = examined(web, "甲").text.partition('class="mends"')[2].partition("</table>")[0].split("<tr>")
    for said, means in {
        "medium_bytes": 'name="values.guji.medium_bytes"',
        "缺少“书名”": '"field": "title"',
        "文件损坏": 'data-how="replace" data-at="scans/甲/1.jpg"',
        "没有与这些扫描件对应": "在书目表里加一行",
    }.items():
        assert any(said in row and means in row for row in rows), said
    web.post("/job/row?job=甲", json={"folder": "乙"}).raise_for_status()
    cell = {"file": "书目.csv", "sheet": ",", "row": 2, "field": "title", "text": "甲志"}
    web.post("/job/cell?job=甲", json=cell).raise_for_status()
    assert "刚被别处改动" in web.post("/job/cell?job=甲", json=cell | {"text": "旧页面"}).json()["message"]
    assert job.read("书目.csv").decode("utf-8-sig").split() == ["书名,文件夹", "甲志,甲", ",乙"]
    for page in ("item?number=1&", "lists?", "settings?", "files?path=scans&"):
        assert "甲" in text_of(web.get(f"/job/{page}job=甲"))


def test_what_only_a_run_found_is_shown_and_the_rescan_list_leads_to_uploads(web, site):
    def finding(rule, page, said):
        return Finding(rule=rule, severity="error", clause="", path=f"scans/{page}.jpg", message=said, message_en="")

    job = SmallJob("guji", job_in(site, "甲")).scan(2).scan(3).store
    found = [finding("scan.blurred", 1, "模糊"), finding("collation.missing", 3, "2.jpg 与 3.jpg 之间缺一叶")]
    write_revision(site.sub("out"), "甲", job.url(), "", found)
    refused = Problem(job.url(), "请写 replace_revision = 1。", "")
    note_last_run(job, site.sub("out"), delivered=False, problems=[refused])
    page = examined(web, "甲").text
    assert 'data-how="replace" data-at="scans/1.jpg"' in page and 'data-how="after" data-at="scans/2.jpg"' in page
    assert 'name="values.review.replace_revision"' in page and "待重新检查" not in page
    dropping = {"files": [{"path": "新.jpg", "size": 3}], "how": "replace", "at": "scans/1.jpg"}
    (upload,) = web.post("/job/announce?job=甲", json=dropping).json()["uploads"]
    assert "没有传完" in web.post("/job/run?job=甲", json={}).json()["message"]
    assert web.patch(upload["url"], content=b"ne", headers={"Upload-Offset": "1"}).status_code == 409
    assert web.patch(upload["url"], content=b"new", headers={"Upload-Offset": "0"}).status_code == 204
    assert job.read("scans/1.jpg") == b"new" and "已换，待重新检查" in examined(web, "甲").text


def test_a_loose_file_or_a_bare_folder_becomes_a_job_and_a_name_is_taken_once(web, site):
    site.write("in/散.pdf", b"%PDF")
    site.write("in/夹/卷一/1.jpg", b"1")
    write_revision(site.sub("out"), "旧")
    for name, adopting in (("散", "散.pdf"), ("夹", "夹")):
        web.post("/new", json={"line": "guji", "folder": name, "adopting": adopting}).raise_for_status()
    assert {entry.key for entry in site.sub("in").entries()} == {
        "散/job.toml",
        "散/scans/散.pdf",
        "夹/job.toml",
        "夹/scans/卷一/1.jpg",
    }
    for name in ("散", "旧", "../别处", "_records", "CON", ""):
        assert web.post("/new", json={"line": "guji", "folder": name}).status_code == 400
    assert web.post("/job/delete?job=夹", json={"answer": "是"}).status_code == 400
    web.post("/job/delete?job=夹", json={"answer": "夹"}).raise_for_status()
    assert site.sub("in").children() == ["散"]


def test_a_disc_image_resumes_and_what_is_not_the_delivery_says_so_in_its_name(web, site):
    write_revision(site.sub("out"), "签", pointer="awaiting.json")
    image = "/deliveries/签/file?key=discs/DVD1.iso"
    whole = web.get(image)
    rest = web.get(image, headers={"Range": "bytes=100-", "If-Range": whole.headers["ETag"]})
    assert (rest.status_code, whole.content[:100] + rest.content) == (206, EXTRAS["discs/DVD1.iso"])
    assert web.get(image, headers={"Range": "bytes=100-", "If-Range": '"other"'}).content == whole.content
    assert "%E6%9C%AA%E7%AD%BE%E5%8F%91.zip" in web.get("/deliveries/签/zip").headers["Content-Disposition"]  # 未签发


def test_an_archive_is_offered_where_there_is_one(web, site, monkeypatch):
    write_revision(site.sub("out"), "甲")
    monkeypatch.setitem(EXTRAS, "archive/bagit.txt", b"BagIt-Version: 1.0")
    write_revision(site.sub("out"), "乙")
    assert ["label=archive" in web.get(f"/deliveries/{name}/").text for name in "甲乙"] == [False, True]
    assert b"BagIt-Version" in web.get("/deliveries/乙/zip?label=archive").content
    assert b"BagIt-Version" not in web.get("/deliveries/乙/zip").content


def test_nothing_outside_the_given_places_is_reached(web, site):
    job_in(site, "甲")
    write_revision(site.sub("out"), "甲")
    site.write("secret.txt", b"secret")
    site.local_path("in/甲/link.txt").symlink_to(site.local_path("secret.txt"))
    site.local_path("in/出").symlink_to(site.local_path("disk"))
    for address in (
        "/job/file?job=甲&path=../../secret.txt",
        "/job/file?job=甲&path=link.txt",
        "/job/file?job=..&path=secret.txt",
        f"/job/file?job={site.url()}&path=secret.txt",
        "/job/files?job=出",
        "/job/files?job=",
        "/deliveries/甲/file?key=../../../../secret.txt",
        "/deliveries/_accounts/",
    ):
        assert web.get(address).status_code in (400, 404), address
    for disk in (site.url(), site.url("disk/..")):
        assert web.post("/deliveries/甲/copy", json={"disk": disk}).status_code == 400


@pytest.mark.parametrize(
    "headers", [{"X-Chengpin": ""}, {"Origin": "http://localhost:9"}, {"Sec-Fetch-Site": "same-site"}]
)
def test_a_write_from_another_page_is_refused(web, site, headers):
    assert web.post("/new", json={"line": "guji", "folder": "甲"}, headers=headers).status_code == 403
    assert web.patch("/uploads/x?job=甲", content=b"1", headers=headers).status_code == 403
    assert not site.sub("in").children()


def test_with_accounts_the_room_is_the_operators_and_a_report_needs_a_login(web, site, monkeypatch):
    write_revision(site.sub("out"), "甲")
    with_accounts(monkeypatch, site.url("out"), 校="proofreader", 操="operator")
    pages, new = ["/", "/reports/甲/0001/", "/deliveries/甲/zip"], {"line": "guji", "folder": "乙"}
    assert [web.get(page).status_code for page in pages] == [401] * 3 and web.post("/new", json=new).status_code == 401
    log_in(web, "校", "/account/")
    assert web.get("/").url.path == "/desk/" and [web.get(page).status_code for page in pages] == [200, 200, 403]
    assert web.post("/new", json=new).status_code == web.head("/uploads/x?job=甲").status_code == 403
    log_in(web, "操", "/account/")
    assert web.post("/new", json=new).status_code == web.get(pages[2]).status_code == 200


def test_the_desk_and_the_reports_stand_under_the_rooms_bar(web, site):
    revision, _ = write_revision(site.sub("out"), "甲")
    for address in ("/", "/desk", "/desk/jobs/甲/", "/reports/甲/", "/deliveries/甲/", "/checks/", "/new"):
        assert web.get(address).text.count('id="room-bar"') == 1, address
    assert web.get("/reports/甲/0001/report.html").content == revision.read("report.html")
