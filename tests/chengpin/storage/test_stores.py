import hashlib
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from operator import length_hint

import pytest

from chengpin.core.errors import BadInput, StorageUnavailable
from chengpin.storage import open_store, s3, scratch
from chengpin.storage.s3_client import client
from chengpin_app.stack.server import free_ports


def test_what_is_written_is_listed_read_copied_and_deleted(store):
    store.write("卷一/第 1 页+.txt", b"one")
    store.sub("other").copy("copy.txt", store, "卷一/第 1 页+.txt")
    assert {(entry.key, entry.size) for entry in store.entries()} == {("卷一/第 1 页+.txt", 3), ("other/copy.txt", 3)}
    assert sorted(store.children()) == ["other", "卷一"]
    assert open_store(store.url("other")).read("copy.txt") == b"one"
    store.delete("other/copy.txt")
    assert store.stat("other/copy.txt") is None
    with pytest.raises(FileNotFoundError):
        store.read("other/copy.txt")


def test_a_prefix_does_not_match_a_longer_name(store):
    store.write("job1/a", b"1")
    store.write("job10/b", b"2")
    assert [entry.key for entry in store.sub("job1").entries()] == ["a"]


def test_the_version_follows_the_content(store):
    store.write("a", b"one")
    before = store.stat("a")
    assert list(store.entries()) == [before]
    store.write("a", b"three")
    assert store.stat("a").version != before.version


@pytest.mark.parametrize("others", [0, 30])
def test_many_versions_are_found_at_once(store, others):
    for number in range(others):
        store.write(f"a{number}", b"another job's")
    written = {key: store.write_noting_version(key, key.encode()) for key in ("x/1", "y/2")}
    assert store.versions([*written, "gone"]) == written == {key: store.stat(key).version for key in written}


def test_many_files_are_read_in_order_and_few_ahead(store):
    keys = [str(number) for number in range(12)]
    for key in keys:
        store.write(key, key.encode())
    waiting = iter([*keys, "gone"])
    files = store.read_each(waiting)
    assert [next(files) for _ in range(3)] == [b"0", b"1", b"2"]
    assert length_hint(waiting) > 4
    with pytest.raises(FileNotFoundError):
        list(files)


def test_listings_go_past_a_thousand_and_skip_folder_markers(bucket):
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda number: bucket.write(f"{number}.txt", b"x"), range(1050)))
    client().put_object(Bucket=bucket.bucket, Key=f"{bucket.prefix}/empty/", Body=b"")
    assert len({entry.key for entry in bucket.entries()}) == 1050
    assert len([name for name in bucket.children() if name.endswith(".txt")]) == 1050


def test_a_large_file_streams(store, tmp_path):
    source, block = tmp_path / "large", bytes(range(256)) * 4096
    with source.open("wb") as file:
        file.writelines([block] * 160)
    tracemalloc.start()
    store.upload("large", source)
    digest = store.sha256("large")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert digest == hashlib.sha256(block * 160).hexdigest()
    assert peak < 100 << 20


def _winners(store):
    with ThreadPoolExecutor(6) as pool:
        won = list(pool.map(lambda number: store.create("claim", b"%d" % number), range(6)))
    return [b"%d" % number for number in range(6) if won[number]]


def test_only_one_of_many_creates_a_key(store):
    assert _winners(store) == [store.read("claim")]


def test_only_one_creates_on_a_store_that_ignores_conditions(bucket, monkeypatch):
    def drop_condition(params, **_):
        params.pop("IfNoneMatch", None)

    monkeypatch.setattr(s3, "_honours_conditions", {})
    client().meta.events.register("before-parameter-build.s3.PutObject", drop_condition)
    try:
        assert _winners(bucket) == [bucket.read("claim")]
    finally:
        client().meta.events.unregister("before-parameter-build.s3.PutObject", drop_condition)
    assert list(s3._honours_conditions.values()) == [False]
    assert [entry.key for entry in bucket.entries()] == ["claim"]


@pytest.mark.parametrize(("size", "asks_first"), [(1000, False), (1 << 20, True)])
def test_a_small_file_is_sent_without_asking_first(bucket, size, asks_first):
    asked = []

    def note(request, **_):
        asked.append("Expect" in request.headers)

    client().meta.events.register_last("before-send.s3.PutObject", note)
    try:
        bucket.write("file", bytes(size))
    finally:
        client().meta.events.unregister("before-send.s3.PutObject", note)
    assert asked == [asks_first] and bucket.read("file") == bytes(size)


def test_no_key_leaves_its_store(store):
    with pytest.raises(BadInput):
        store.write("../outside", b"")


def test_mistakes_are_bad_input_and_outages_may_pass(bucket, monkeypatch):
    with pytest.raises(BadInput, match="No such bucket"):
        list(open_store("s3://no-such-bucket/x").entries())
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "wrong")
    with pytest.raises(BadInput, match="Access refused"):
        bucket.read("a")
    monkeypatch.setenv("AWS_ENDPOINT_URL_S3", f"http://127.0.0.1:{free_ports(1)[0]}")
    with pytest.raises(StorageUnavailable):
        bucket.read("a")


def test_scratch_fetches_once_and_drops_idle_copies(bucket, monkeypatch):
    monkeypatch.setattr(scratch, "IDLE_BYTES", 0)
    copies = scratch.Scratch()
    bucket.write("a", b"first")
    bucket.write("b", b"second")
    with copies.fetch(bucket, "a", "1") as first:
        bucket.delete("a")
    with copies.fetch(bucket, "a", "1") as again:
        assert again.read_bytes() == b"first"
    with copies.fetch(bucket, "b", "1"):
        pass
    assert not first.exists()


@pytest.mark.parametrize("pasted", ['"{}"', " “{}” ", "'{}'", "\u202a{}", "「{}」"])
def test_a_location_may_be_pasted_as_windows_copies_it(store, pasted):
    assert open_store(pasted.format(store.url("第 一批"))).url() == store.url("第 一批")
