"""Counts results as they come, judges them against the expected failures, and writes the results folder."""

import re
import sys
import threading
import time
from collections import Counter, defaultdict
from pathlib import Path

from .batch import PASSING, SKIPPING, Result
from .cases import SuiteError, group_of

COLUMNS = ("passed", "unsupported", "expected", "failed", "crashed", "timed out")
BAD_COLUMNS = COLUMNS[3:]


def read_expected(path: Path) -> set[str]:
    """Each line is a case's name, or from a ^ on a regular expression for several, then the reason for the failure."""
    names = set()
    for number, line in enumerate(path.read_text().splitlines(), 1):
        words = line.split()
        if words and not words[0].startswith("#"):
            if len(words) == 1:
                raise SuiteError(f"{path}:{number}: {words[0]} needs a reason")
            names.add(words[0])
    return names


class Report:
    def __init__(self, folder: Path, expected: set[str], total: int) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.failures: list[Result] = []
        self._folder = folder
        self._expected = expected
        self._is_of_expected_kind = re.compile("|".join(name for name in expected if name[0] == "^") or "(?!)").match
        self._total = total
        self._done = 0
        self._counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._no_longer_failing: list[str] = []
        self._results = open(folder / "results.tsv", "w", buffering=1)
        self._lock = threading.Lock()
        self._started = self._last_shown = time.monotonic()

    def _column(self, result: Result) -> str:
        if result.status in PASSING:
            return "passed"
        if result.status in SKIPPING:
            return "unsupported"
        if result.status == "Fail" and result.name in self._expected:
            return "expected"
        if result.status in ("Fail", "Crash") and self._is_of_expected_kind(result.name):
            return "expected"
        return {"Crash": "crashed", "Timeout": "timed out"}.get(result.status, "failed")

    def add(self, result: Result) -> None:
        column = self._column(result)
        with self._lock:
            self._done += 1
            self._counts[group_of(result.name)][column] += 1
            self._results.write(f"{result.name}\t{result.status}\t{result.seconds:.3f}\t{result.message}\n")
            if column in BAD_COLUMNS:
                self.failures.append(result)
            elif column == "passed" and result.name in self._expected:
                self._no_longer_failing.append(result.name)
            self._show_progress()

    def _show_progress(self) -> None:
        now = time.monotonic()
        is_terminal = sys.stderr.isatty()
        if now - self._last_shown >= (0.5 if is_terminal else 20):
            self._last_shown = now
            line = f"{self._done} of {self._total} run, {len(self.failures)} failed, {now - self._started:.0f} s"
            print(line, end="\r" if is_terminal else "\n", file=sys.stderr, flush=True)

    def _summary(self) -> str:
        rows = [*sorted(self._counts.items()), ("total", sum(self._counts.values(), Counter[str]()))]
        lines = [f"{'group':<24}" + "".join(f"{column:>13}" for column in COLUMNS)]
        lines += [f"{group:<24}" + "".join(f"{counts[column]:>13}" for column in COLUMNS) for group, counts in rows]
        lines += [f"{name} passes: take it off the expected failures." for name in self._no_longer_failing]
        lines.append(f"{self._done} of {self._total} cases ran, in {time.monotonic() - self._started:.0f} s.")
        return "\n".join(lines)

    def finish(self) -> bool:
        """Returns whether every case ran, and as expected."""
        self._results.close()
        self.failures.sort(key=lambda result: result.name)
        (self._folder / "failures.txt").write_text("".join(f"{result.name}\n" for result in self.failures))
        with open(self._folder / "failures.log", "w") as file:
            for result in self.failures:
                file.write(f"{result.name}: {result.status} ({result.message})\n")
                file.writelines(f"    {line}\n" for line in result.details)
        summary = self._summary()
        (self._folder / "summary.txt").write_text(summary + "\n")
        print(summary)
        if self.failures:
            print(f"{len(self.failures)} unexpected failures are in {self._folder / 'failures.log'}.")
        return self._done == self._total and not self.failures and not self._no_longer_failing
