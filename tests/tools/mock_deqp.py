#!/usr/bin/env python3
"""Stands in for deqp-vk. The last part of a case's name says what it does. Each start is noted in $MOCK_STARTS."""

import fnmatch
import os
import signal
import sys
import time
from pathlib import Path

CASES = [
    *(f"dEQP-VK.large.part{index % 4}.case{index}.pass" for index in range(2000)),
    *(f"dEQP-VK.small.case{index}.pass" for index in range(10)),
    *(f"dEQP-VK.rough.{name}" for name in ("a.pass", "b.fail", "c.crash", "d.skip", "e.hang", "f.lose", "g.pass")),
]
VERDICTS = {"pass": "Pass (Good)", "fail": "Fail (Wrong (very))", "skip": "NotSupported (No)", "lose": "DeviceLost (!)"}


def run(name: str, log: Path) -> None:
    action = name.rsplit(".", 1)[1]
    print(f"\nTest case '{name}'..", flush=True)
    with open(log, "a") as file:
        file.write(f"#beginTestCaseResult {name}\n <Text>logged &lt;{action}&gt;</Text>\n#endTestCaseResult\n")
    print(f"the driver says {action}", file=sys.stderr, flush=True)
    if action == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    while action == "hang":
        print("still here", flush=True)
        time.sleep(0.05)
    print(f"  {VERDICTS[action]}", flush=True)
    if action == "lose":
        sys.exit(1)


def main() -> None:
    options = dict(argument.split("=", 1) for argument in sys.argv[1:])
    with open(os.environ["MOCK_STARTS"], "a") as starts:
        starts.write(options.get("--deqp-runmode", "execute") + "\n")
    if "--deqp-runmode" in options:
        for name in fnmatch.filter(CASES, options.get("--deqp-case", "*")):
            print(f"GROUP: {name.rsplit('.', 1)[0]}\nTEST: {name}")
        sys.exit(int(os.environ.get("MOCK_LIST_STATUS", "0")))
    wanted = set(Path(options["--deqp-caselist-file"]).read_text().split())
    for name in CASES:
        if name in wanted:
            run(name, Path(options["--deqp-log-filename"]))


if __name__ == "__main__":
    main()
