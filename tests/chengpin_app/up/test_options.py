from pathlib import Path

import pytest

from chengpin.core.errors import BadInput
from chengpin_app.up.options import Options


def options(**given):
    return Options(home=Path("unused"), **given)


@pytest.mark.parametrize(
    ("given", "where"),
    [
        ({"host": "0.0.0.0"}, "--host"),
        ({"host": "scanroom"}, "--host"),
        ({"password": "short"}, "CHENGPIN_PASSWORD"),
        ({"password": "很长很长的中文密码"}, "CHENGPIN_PASSWORD"),
        ({"database": "mysql://chengpin:hush@db/x"}, "CHENGPIN_DATABASE_URL"),
        ({"to": "s3://a/in/out", "inbox": "s3://a/in"}, "--to"),
        ({"time_zone": "北京"}, "--time-zone"),
        ({"nightly": "25:00"}, "--nightly"),
        ({"nightly": "每晚"}, "--nightly"),
    ],
)
def test_a_wrong_option_is_named_before_anything_starts(given, where):
    with pytest.raises(BadInput) as refusal:
        options(**given).check()
    assert [problem.where for problem in refusal.value.problems] == [where]
    assert "hush" not in str(refusal.value)


@pytest.mark.parametrize(
    ("typed", "cron"),
    [("01:00", "0 1 * * *"), ("２３：３０", "30 23 * * *"), ("0 2 * * 1-5", "0 2 * * 1-5"), ("Off", "")],
)
def test_the_schedule_is_a_time_or_cron(typed, cron):
    given = options(nightly=typed, time_zone="Asia/Taipei", host="0.0.0.0", password="long-enough")
    given.check()
    assert given.cron == cron


def test_the_local_s3_server_starts_unless_another_is_meant(monkeypatch):
    assert not options().needs_local_s3
    for name in ("AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3"):
        monkeypatch.delenv(name)
    assert options().needs_local_s3 and options().inbox_url == "s3://chengpin/inbox"
    assert not options(to="s3://chengpin-of-ours/out").needs_local_s3
    assert not options(s3_block="ours").needs_local_s3
