import datetime

import pytest

from chengpin.core.errors import BadInput
from chengpin.intake.encodings import decode_text
from chengpin.intake.values import Mistyped, as_date, as_isbn, as_page_numbers, isbn_is_valid


@pytest.mark.parametrize(
    ("typed", "date"),
    [
        ("2015/3/1", "2015-03-01"),
        ("2015年3月", "2015-03"),
        (20150301.0, "2015-03-01"),
        ("民國91年", "2002"),
        ("民国二十八年四月二十一日", "1939-04-21"),
        ("二〇一五年三月", "2015-03"),
        ("２０１５．３", "2015-03"),
        (42064, "2015-03-01"),
        ("42064.5", "2015-03-01"),
        ("20150301.0", "2015-03-01"),
        ("“2015年3月”", "2015-03"),
        ("民国廿六年七月卅一日", "1937-07-31"),
        (2015, "2015"),
        (datetime.datetime(2015, 3, 1, 8), "2015-03-01"),
    ],
)
def test_dates(typed, date):
    assert as_date(typed) == date


@pytest.mark.parametrize("typed", ["01/02/2024", "2015-13", "2015-02-30", "91/11/2", 2015.1, "10403", "近期"])
def test_unclear_dates_are_refused(typed):
    with pytest.raises(Mistyped):
        as_date(typed)


@pytest.mark.parametrize(
    ("typed", "isbn"),
    [
        ("ISBN 978-7-5114-3234-6", "9787511432346"),
        (9787511432346.0, "9787511432346"),
        ("０－０７－２２２５１９－ｘ", "007222519X"),
        (306406152, "0306406152"),
    ],
)
def test_isbns(typed, isbn):
    assert as_isbn(typed) == isbn
    assert isbn_is_valid(isbn)
    assert not isbn_is_valid(isbn[:-1] + "1")


def test_an_isbn_that_lost_digits_is_refused():
    with pytest.raises(Mistyped, match="scientific"):
        as_isbn("9.78751E+12")


def test_page_numbers():
    assert as_page_numbers("１，9 ~ 11；20") == as_page_numbers([1, "9-11", 20]) == [1, 9, 10, 11, 20]
    with pytest.raises(Mistyped):
        as_page_numbers("9-3")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gb18030", "big5"])
def test_encodings(encoding):
    assert (
        decode_text("書名,作者\r\n歌仔戲的歷史,文化部\r\n".encode(encoding), "a") == "書名,作者\n歌仔戲的歷史,文化部\n"
    )


def test_an_unknown_encoding_is_refused():
    with pytest.raises(BadInput, match="UTF-8"):
        decode_text("title\nMémoires d'été".encode("cp1252"), "a")
