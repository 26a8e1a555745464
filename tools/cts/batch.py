"""Runs a batch of cases, and starts the suite again on the rest after a crash or a time-out."""

import html
import os
import re
import select
import signal
import subprocess
import tempfile
import threading
import time
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Callable, Iterator, Optional

PASSING = ("Pass", "QualityWarning", "CompatibilityWarning")
SKIPPING = ("NotSupported",)
FAILING = ("Fail", "ResourceError", "InternalError", "DeviceLost", "Waiver", "Crash", "Timeout")
CASE_LINE = re.compile(r"Test case '(\S+)'\.\.$")
RESULT_LINE = re.compile(rf"  ({'|'.join(PASSING + SKIPPING + FAILING)}) \((.*?)\)?$")
KEPT_LINES = 40
# Building the tree of a large group, on a busy machine.
SECONDS_BETWEEN_CASES = 600


@dataclass
class Result:
    name: str
    status: str  # one of the suite's, or Missing for a case that it never started
    message: str
    seconds: float = 0
    details: list[str] = field(default_factory=list)  # for a failure: what the driver printed and the suite logged

    @property
    def failed(self) -> bool:
        return self.status not in PASSING + SKIPPING


def read_lines(stream: IO[bytes], deadline: Callable[[], float]) -> Iterator[str]:
    """Ends with the stream. Raises TimeoutError at the deadline, however much is printed meanwhile."""
    pending = b""
    while time.monotonic() < deadline():
        if select.select([stream], [], [], 0.2)[0]:
            data = os.read(stream.fileno(), 1 << 16)
            if not data:
                yield pending.decode(errors="replace")
                return
            *lines, pending = (pending + data).split(b"\n")
            yield from (line.decode(errors="replace") for line in lines)
    raise TimeoutError


def add_logged_text(log: Path, failures: list[Result]) -> None:
    """Gives each failure the last messages of its part of the suite's log."""
    by_name = {result.name: result for result in failures}
    texts: dict[str, deque[str]] = {name: deque(maxlen=KEPT_LINES) for name in by_name}
    current = None
    with open(log, errors="replace") as file:
        for line in file:
            if line.startswith("#"):
                current = texts.get(line.removeprefix("#beginTestCaseResult").strip())
            elif current is not None and (text := html.unescape(re.sub(r"<[^>]*>", "", line)).strip()):
                if not line.lstrip().startswith(("<Number Name=\"TestDuration\"", "<Result ")):
                    current.append(text)
    for name, result in by_name.items():
        result.details += texts[name]


def describe_exit(status: int) -> str:
    return signal.strsignal(-status) or f"signal {-status}" if status < 0 else f"exit status {status}"


@dataclass
class Runner:
    binary: Path
    arguments: list[str]
    environment: dict[str, str]
    case_seconds: float
    on_result: Callable[[Result], None]
    stop: threading.Event

    def run(self, names: list[str]) -> None:
        left = dict.fromkeys(names)
        while left and not self.stop.is_set():
            with tempfile.TemporaryDirectory(prefix="cts-") as folder:
                log = Path(folder, "log.qpa")
                failures = []
                for result in self._run_once(left, Path(folder), log):
                    del left[result.name]
                    self.on_result(result)
                    failures += [result] if result.failed else []
                if failures and log.exists():
                    add_logged_text(log, failures)

    def _start(self, names: list[str], folder: Path, log: Path) -> "subprocess.Popen[bytes]":
        (folder / "cases.txt").write_text("\n".join(names) + "\n")
        command = [
            str(self.binary),
            f"--deqp-caselist-file={folder / 'cases.txt'}",
            f"--deqp-log-filename={log}",
            f"--deqp-shadercache-filename={folder / 'shaders.bin'}",
            "--deqp-log-images=disable",
            "--deqp-log-shader-sources=disable",
            "--deqp-log-decompiled-spirv=disable",
            *self.arguments,
        ]
        # In a session of its own, an interrupt from the terminal does not look like a crash of the running case.
        return subprocess.Popen(
            command,
            cwd=self.binary.parent,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )

    def _run_once(self, left: dict[str, None], folder: Path, log: Path) -> Iterator[Result]:
        """Yields at least one result unless the run is stopped, so that a batch always ends."""
        count_before = len(left)
        running: Optional[str] = None
        printed: deque[str] = deque(maxlen=KEPT_LINES)
        since = time.monotonic()

        def deadline() -> float:
            return 0 if self.stop.is_set() else since + (self.case_seconds if running else SECONDS_BETWEEN_CASES)

        with self._start(list(left), folder, log) as process:
            assert process.stdout
            try:
                for line in read_lines(process.stdout, deadline):
                    if (started := CASE_LINE.match(line)) and started[1] in left:
                        running, since = started[1], time.monotonic()
                        printed.clear()
                    elif running and (ended := RESULT_LINE.search(line)):
                        yield Result(running, ended[1], ended[2], time.monotonic() - since, list(printed))
                        running, since = None, time.monotonic()
                    elif line:
                        printed.append(line)
                status, message = "Crash", describe_exit(process.wait(SECONDS_BETWEEN_CASES))
            except (TimeoutError, subprocess.TimeoutExpired):
                status, message = "Timeout", f"no result after {time.monotonic() - since:.0f} s"
            finally:
                process.kill()

        if self.stop.is_set():
            return
        if running:
            yield Result(running, status, message, time.monotonic() - since, list(printed))
        elif len(left) == count_before:
            yield from (Result(name, "Missing", f"never started: {message}", 0, list(printed)) for name in list(left))
