#!/usr/bin/env python3
"""Prints how many test cases passed and failed, from Meson's testlog.json, which itself counts only programs."""

import json
import re
import sys
from pathlib import Path

# cmocka's lines, then those of a verbose unittest.
PASSED = re.compile(r"^\[ +OK \] | \.\.\. ok$", re.MULTILINE)
SKIPPED = re.compile(r"^\[ RUN +\] (\S+)\n(?:(?!\[ ).*\n)*\[ +SKIPPED \] \1$| \.\.\. skipped ", re.MULTILINE)
STARTED = re.compile(r"^\[ RUN +\] |^test\w* \(", re.MULTILINE)


def count(succeeded: bool, output: str) -> tuple[int, int]:
    """A program that reports no cases is one case, and a program that failed has at least one failure."""
    passed = len(PASSED.findall(output))
    started = len(STARTED.findall(output))
    if succeeded:
        return (passed if started else 1), 0
    return passed, max(1, started - passed - len(SKIPPED.findall(output)))


def main() -> None:
    programs = [json.loads(line) for line in Path(sys.argv[1]).read_text().splitlines()]
    counts = [
        count(program["result"] == "OK", program.get("stdout", "") + program.get("stderr", ""))
        for program in programs
        if program["result"] != "SKIP"
    ]
    print(sum(passed for passed, _ in counts), sum(failed for _, failed in counts))


if __name__ == "__main__":
    main()
