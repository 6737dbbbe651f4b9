"""`chengpin up` and its workers as real processes, driven through Prefect's API as its UI drives them."""

import os
import random
import signal
import socket
import subprocess
import sys
import time
from base64 import b64encode
from contextlib import ExitStack, suppress

import httpx
import psutil
import pytest

from chengpin_app.stack.server import HOST

PATIENCE = 400


def until(find, what):
    deadline = time.monotonic() + PATIENCE
    while not (found := find()):
        if time.monotonic() > deadline:
            pytest.fail(f"never happened: {what}")
        time.sleep(0.3)
    return found


def three_free_ports():
    while True:
        # Below the range that the system hands out, from which a connection could take one before `up` binds it.
        first = random.SystemRandom().randrange(20_000, 32_000)
        with suppress(OSError, OverflowError), ExitStack() as held:
            for port in range(first, first + 3):
                held.enter_context(socket.create_server((HOST, port)))
            return first


class Process:
    """A command with a scratch folder of its own."""

    def __init__(self, folder, *arguments, env=None, module="chengpin_app"):
        self.scratch, self.log = folder / "scratch", folder / "log.txt"
        self.scratch.mkdir(parents=True, exist_ok=True)
        variables = {**os.environ, "PYTHONUTF8": "1", "TMPDIR": str(self.scratch), **(env or {})}
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", module, *map(str, arguments)],
                env={name: value for name, value in variables.items() if value is not None},
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    @property
    def output(self):
        return self.log.read_text(encoding="utf-8", errors="replace")

    def wait_for(self, text):
        until(lambda: text in self.output or self.process.poll() is not None, f"the output {text}")
        assert text in self.output, self.output
        return self

    def family(self):
        if self.process.poll() is not None:
            return []
        own = psutil.Process(self.process.pid)
        return [own, *own.children(recursive=True)]

    def kill(self):
        """As a power cut would."""
        for process in self.family():
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        try:
            return self.process.wait(90)
        finally:
            self.kill()


class Stack(Process):
    def __init__(self, folder, *arguments, env=None, port=None):
        self.port, self.home = port or three_free_ports(), folder / "home"
        self.ui, self.web = f"http://{HOST}:{self.port}", f"http://{HOST}:{self.port + 1}"
        env = {"PREFECT_API_URL": None, "PREFECT_LOGGING_TO_API_ENABLED": None, **(env or {})}
        super().__init__(folder, "up", "--home", self.home, "--port", self.port, *arguments, env=env)
        self.api = httpx.Client(base_url=f"{self.ui}/api", timeout=90, trust_env=False)
        if password := env.get("CHENGPIN_PASSWORD"):
            self.api.headers["Authorization"] = f"Basic {b64encode(password.encode()).decode()}"

    def get(self, path):
        return self.api.get(path).raise_for_status().json()

    def post(self, path, **body):
        return self.api.post(path, json=body).raise_for_status().json()

    def deployment(self, name):
        return self.get(f"/deployments/name/{name}/{name}")

    def start(self, name, **parameters):
        return self.post(f"/deployments/{self.deployment(name)['id']}/create_flow_run", parameters=parameters)["id"]

    def run(self, identity):
        return self.get(f"/flow_runs/{identity}")

    def runs(self, name):
        return self.post("/flow_runs/filter", flows={"name": {"any_": [name]}}, sort="EXPECTED_START_TIME_ASC")

    def ended(self, identity):
        """Its last state."""
        ends = {"Completed", "Failed", "Cancelled", "GaveUp"}
        return until(lambda: (run := self.run(identity))["state_name"] in ends and run["state"], "the run's end")

    def history(self, identity):
        return [state["name"] for state in self.get(f"/flow_run_states/?flow_run_id={identity}")]

    def tasks(self, identity):
        return self.post("/task_runs/filter", flow_runs={"id": {"any_": [identity]}})

    def markdown(self, identity):
        wanted = {"flow_run_id": {"any_": [identity]}, "type": {"any_": ["markdown"]}}
        return "\n".join(artifact["data"] for artifact in self.post("/artifacts/filter", artifacts=wanted))


def records(destination):
    return {entry for entry in destination.sub("_records").entries() if entry.key.endswith(".json")}
