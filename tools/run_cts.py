#!/usr/bin/env python3
"""Runs cases of Khronos's Vulkan conformance suite on a driver, and compares with the expected failures."""

import argparse
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cts.batch import Result, Runner
from cts.cases import CaseList, Selection, SuiteError, batches
from cts.report import Report, read_expected

ROOT = Path(__file__).resolve().parent.parent
SMALLEST_BATCH = 100
LARGEST_BATCH = 3000


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "scoria/cts"
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("binary", type=Path, help="the suite's deqp-vk, in the folder where it was built")
    add("patterns", nargs="*", metavar="PATTERN", help="a case or group such as api.info, with * and ?; default: all")
    add("--one-in", type=positive, default=1, metavar="N", help="run a sample of one case in N")
    add("--seed", type=int, default=0, help="which sample")
    add("--full", action="append", default=[], metavar="PATTERN", help="also run all of these")
    add("--full-below", type=int, default=0, metavar="N", help="do not sample top-level groups of under N cases")
    add("--exclude", action="append", default=[], metavar="PATTERN", help="leave these out")
    add("--cases", type=Path, metavar="FILE", help="run the cases named in a file, such as an earlier failures.txt")
    add("--list", action="store_true", help="print the chosen cases and run nothing")
    add("-j", "--jobs", type=positive, default=len(os.sched_getaffinity(0)), help="default: one per core")
    add("--timeout", type=positive, default=120, metavar="SECONDS", help="for one case; default: %(default)s")
    add("--max-failures", type=positive, metavar="N", help="stop after N unexpected failures")
    add("--driver", type=Path, default=ROOT / "build/icd/scoria_icd.json", help="a manifest; default: this build's")
    add("--expected", type=Path, default=ROOT / "tests/cts/expected_failures.txt", metavar="FILE")
    add("--results", type=Path, default=ROOT / "build/cts", metavar="FOLDER", help="default: build/cts")
    add("--cache", type=Path, default=cache, metavar="FOLDER", help="for the list of cases; default: %(default)s")
    add("--pass", dest="passed", action="append", default=[], metavar="OPTION", help="to the suite: --pass=--OPTION")
    return parser.parse_intermixed_args()


def choose_cases(arguments: argparse.Namespace) -> list[str]:
    if arguments.cases:
        return list(dict.fromkeys(arguments.cases.read_text().split()))
    selection = Selection(
        patterns=arguments.patterns or ["*"],
        excluded=arguments.exclude,
        in_full=arguments.full,
        full_below=arguments.full_below,
        one_in=arguments.one_in,
        seed=arguments.seed,
    )
    return selection.pick(CaseList(arguments.binary, arguments.cache))


def run(arguments: argparse.Namespace, names: list[str]) -> bool:
    manifest = str(arguments.driver.resolve(strict=True))
    environment = {**os.environ, "VK_DRIVER_FILES": manifest, "VK_ICD_FILENAMES": manifest, "NODEVICE_SELECT": "1"}
    report = Report(arguments.results, read_expected(arguments.expected), len(names))
    stop = threading.Event()

    def on_result(result: Result) -> None:
        report.add(result)
        if arguments.max_failures and len(report.failures) >= arguments.max_failures:
            stop.set()

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: stop.set())
    runner = Runner(arguments.binary, arguments.passed, environment, arguments.timeout, on_result, stop)
    # A few batches a job even out the end of the run.
    wanted_batches = 1 if arguments.jobs == 1 else 3 * arguments.jobs
    most = min(max(len(names) // wanted_batches, SMALLEST_BATCH), LARGEST_BATCH)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        list(pool.map(runner.run, batches(names, most)))
    return report.finish()


def main() -> int:
    arguments = parse_arguments()
    try:
        arguments.binary = arguments.binary.resolve(strict=True)
        names = choose_cases(arguments)
        if not names:
            raise SuiteError("no case was chosen")
        if arguments.list:
            print("\n".join(names))
            return 0
        return 0 if run(arguments, names) else 1
    except (SuiteError, OSError) as error:
        print(f"run_cts: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
