import pytest

from chengpin.core import allowance, workers
from chengpin.core.errors import BadInput

VERSION_2 = {
    "proc/self/cgroup": "0::/system.slice/chengpin.service\n",
    "sys/fs/cgroup/system.slice/chengpin.service/cpu.max": "max 100000\n",
    "sys/fs/cgroup/system.slice/chengpin.service/memory.max": "4200000000\n",
    "sys/fs/cgroup/system.slice/cpu.max": "750000 100000\n",
    "sys/fs/cgroup/system.slice/memory.max": "max\n",
}
# In a container the path names the host's group, which is mounted as the root.
VERSION_1 = {
    "proc/self/cgroup": "5:memory:/docker/ab\n3:cpu,cpuacct:/docker/ab\n1:name=systemd:/docker/ab\n",
    "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "800000\n",
    "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": "4200000000\n",
}


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Thirty-two cores and 64 GB, with the control groups that a test writes."""

    def with_files(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        workers._affordable.cache_clear()

    monkeypatch.setattr(allowance, "ROOT", tmp_path)
    monkeypatch.setattr(allowance.os, "sched_getaffinity", lambda _: range(32), raising=False)
    memory = allowance.psutil.virtual_memory()._replace(total=64 * 10**9)
    monkeypatch.setattr(allowance.psutil, "virtual_memory", lambda: memory)
    monkeypatch.delenv(workers.WORKERS, raising=False)
    monkeypatch.delenv(workers.THREADS, raising=False)
    yield with_files
    workers._affordable.cache_clear()


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2], ids=["1", "2"])
def test_workers_are_counted_by_the_control_group_and_the_line(server, files):
    server(files)
    assert (allowance.cores(), allowance.memory(), workers.worker_count()) == (8, 4_200_000_000, 5)
    with workers.working_on("newspaper"):
        assert (workers.worker_count(), workers.thread_count()) == (3, 3)


@pytest.mark.parametrize("files", [{}, VERSION_1 | {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "-1\n"}])
def test_a_whole_server_is_used_by_processes(server, files):
    server({name: text for name, text in files.items() if "memory." not in name})
    assert (workers.worker_count(), workers.thread_count()) == (32, 1)


@pytest.mark.parametrize("typed", ["-1", "两个", "1.5", "9" * 5000])
def test_a_wrong_number_of_threads_is_named(monkeypatch, typed):
    monkeypatch.setenv(workers.THREADS, typed)
    with pytest.raises(BadInput, match=workers.THREADS):
        workers.thread_count()
