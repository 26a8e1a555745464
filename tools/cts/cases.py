"""Lists the suite's cases and picks among them. The list has millions of lines, so it lives on disk, a file a group."""

import fcntl
import fnmatch
import hashlib
import itertools
import math
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator, Optional, Sequence

PACKAGE = "dEQP-VK."


class SuiteError(Exception):
    pass


def group_of(name: str) -> str:
    return name.removeprefix(PACKAGE).split(".", 1)[0]


def matcher(patterns: Sequence[str]) -> Callable[[str], object]:
    """A pattern, with or without the package's name, matches a case or any group above it."""
    forms = [PACKAGE + pattern.removeprefix(PACKAGE) + tail for pattern in patterns for tail in ("", ".*")]
    return re.compile("|".join(map(fnmatch.translate, forms)) or "(?!)").match


class CaseList:
    def __init__(self, binary: Path, cache: Path) -> None:
        status = binary.stat()
        self._binary = binary
        self._folder = cache / f"{status.st_size}-{status.st_mtime_ns}"
        self._folder.mkdir(parents=True, exist_ok=True)

    def groups(self, patterns: Sequence[str]) -> list[str]:
        """The top-level groups that the patterns may match. Lists those that are not in the cache yet."""
        named = sorted({group_of(pattern) for pattern in patterns})
        complete = self._folder / "complete"
        with open(self._folder / "lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if all(re.fullmatch(r"[\w-]+", group) for group in named):
                for group in named:
                    if not complete.exists() and not self._path(group).exists():
                        self._list(group)
                return [group for group in named if self._path(group).exists()]
            if not complete.exists():
                self._list(None)
                complete.touch()
        return sorted(path.stem for path in self._folder.glob("*.txt"))

    def cases(self, group: str) -> Iterator[str]:
        with open(self._path(group)) as file:
            yield from (line.rstrip("\n") for line in file)

    def _path(self, group: str) -> Path:
        return self._folder / f"{group}.txt"

    def _list(self, group: Optional[str]) -> None:
        print(f"Listing the cases of {group or 'every group'}, once for this binary.", file=sys.stderr)
        command = [str(self._binary), "--deqp-runmode=stdout-caselist", f"--deqp-log-filename={os.devnull}"]
        command.append(f"--deqp-case={PACKAGE}{group}.*" if group else f"--deqp-case={PACKAGE}*")
        # Files enter the cache only when the listing has succeeded, so a short list is never taken for the whole.
        with tempfile.TemporaryDirectory(dir=self._folder) as staging:
            with subprocess.Popen(command, cwd=self._binary.parent, stdout=subprocess.PIPE, text=True) as process:
                assert process.stdout
                names = (line.removeprefix("TEST: ") for line in process.stdout if line.startswith("TEST: "))
                for name, lines in itertools.groupby(names, group_of):
                    with open(Path(staging, f"{name}.txt"), "a") as file:
                        file.writelines(lines)
            if process.returncode:
                raise SuiteError(f"{self._binary} could not list its cases: exit status {process.returncode}")
            for path in Path(staging).iterdir():
                path.replace(self._folder / path.name)


@dataclass
class Selection:
    patterns: Sequence[str]
    excluded: Sequence[str]
    in_full: Sequence[str]
    full_below: int
    one_in: int
    seed: int

    def is_sampled(self, name: str) -> bool:
        """Depends on the name and the seed alone, so a narrower run repeats part of a wider one."""
        digest = hashlib.blake2b(f"{self.seed} {name}".encode(), digest_size=8).digest()
        return int.from_bytes(digest, "little") % self.one_in == 0

    def pick(self, case_list: CaseList) -> list[str]:
        wanted, excluded, in_full = matcher(self.patterns), matcher(self.excluded), matcher(self.in_full)
        picked = []
        for group in case_list.groups([*self.patterns, *self.in_full]):
            whole = self.one_in == 1 or sum(1 for _ in case_list.cases(group)) < self.full_below
            picked += [
                name
                for name in case_list.cases(group)
                if (in_full(name) or wanted(name) and (whole or self.is_sampled(name))) and not excluded(name)
            ]
        return picked


def batches(names: Sequence[str], most: int) -> list[list[str]]:
    """Each start of the suite builds the tree of the groups that it runs, so a batch is neighbours in one group."""
    by_group: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        by_group.setdefault(group_of(name), []).append(name)
    result = []
    for members in by_group.values():
        size = math.ceil(len(members) / math.ceil(len(members) / most))
        result += [members[start:start + size] for start in range(0, len(members), size)]
    return sorted(result, key=len, reverse=True)
