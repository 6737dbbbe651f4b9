from datetime import UTC, datetime

import pytest

from chengpin.core.clock import time_left_text, time_text


@pytest.mark.parametrize(
    ("zone", "text"),
    [("Asia/Shanghai", "2026-01-02 01:00（UTC+8）"), ("America/St_Johns", "2026-01-01 13:30（UTC-3:30）")],
)
def test_a_time_is_given_by_the_rooms_clock_with_its_offset(monkeypatch, zone, text):
    monkeypatch.setenv("CHENGPIN_TIME_ZONE", zone)
    assert time_text(datetime(2026, 1, 1, 17, tzinfo=UTC)) == text


def test_time_left_is_in_round_figures():
    assert list(map(time_left_text, [20, 200, 7500])) == ["还需不到 1 分钟", "约还需 3 分钟", "约还需 2 小时 5 分钟"]
