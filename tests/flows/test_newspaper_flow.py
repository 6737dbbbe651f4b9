"""The newspaper flow, from drawn scans in real S3, through a real Prefect server."""

import pytest
from lxml import etree

from chengpin.storage import open_store
from chengpin_app.demo.newspaper import write_job
from flows.newspaper import newspaper
from tests.helpers.support import copy_tree

pytestmark = pytest.mark.usefixtures("prefect_server")


def test_from_s3_to_two_disks_and_again_without_a_new_revision(tmp_path, bucket):
    write_job(tmp_path)
    copy_tree(open_store(tmp_path), bucket.sub("in/papers"))
    outcome = newspaper(bucket.url("in/papers"), bucket.url("out"))

    assert (outcome.findings, [medium.label for medium in outcome.media]) == ([], ["21160000-01", "21160000-02"])
    tree = open_store(outcome.tree)
    keys = sorted(entry.key for entry in tree.entries() if entry.key.endswith(".xml"))
    wanted = "//栏目/text() | //引题/text() | //标题/text() | //转版坐标/@版次"
    wanted += " | //作者/text() | //附图/@附图号 | //图片标题/text()"
    assert [" ".join(etree.fromstring(tree.read(key)).xpath(wanted)) for key in keys] == [
        "两岸居民盼了多年 渡口大桥今日通车 004 示范甲 河畔春色",
        "全镇春耕生产进入最忙的时节 001_01",
        "图书馆延长开放",
        "小学新建运动场 示范乙",
        "读者来信 记得那条渡船",
        "春茶今日開市 學校下月開學",
    ]
    again = newspaper(bucket.url("in/papers"), bucket.url("out"))
    assert (again.unchanged, again.recognised) == (True, 0)
