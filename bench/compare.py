#!/usr/bin/env python3
"""Times the benchmark cases on a driver and its peers, in turns, and prints how far ahead of the fastest peer it is."""

import argparse
import fnmatch
import json
import os
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional

ROOT = Path(__file__).resolve().parent.parent
TIMEOUT_SECONDS = 120
# A cold case is one short measurement a process, so it takes more of them.
COLD_ROUNDS_FACTOR = 5


@dataclass
class Case:
    name: str
    target: float
    description: str


@dataclass
class Contender:
    name: str
    manifest: Path
    variables: dict[str, str] = field(default_factory=dict)


@dataclass
class Timing:
    seconds: list[float] = field(default_factory=list)
    peak_kib: int = 0
    is_cold: bool = False
    failure: Optional[str] = None

    def median(self) -> Optional[float]:
        return None if self.failure else statistics.median(self.seconds)


def list_cases(program: Path, patterns: list[str]) -> list[Case]:
    rows = (line.split("\t") for line in subprocess.check_output([program], text=True).splitlines())
    cases = [Case(name, float(target), description) for name, target, description in rows]
    for pattern in patterns:
        if not fnmatch.filter([case.name for case in cases], pattern):
            sys.exit(f"No case matches {pattern}. They are: {' '.join(case.name for case in cases)}")
    return [case for case in cases if not patterns or any(fnmatch.fnmatch(case.name, each) for each in patterns)]


def measure(command: list[str], contender: Contender, timing: Timing) -> None:
    environment = {
        **os.environ,
        "VK_DRIVER_FILES": str(contender.manifest),
        "VK_ICD_FILENAMES": str(contender.manifest),
        "VK_LOADER_LAYERS_DISABLE": "~implicit~",
        "NODEVICE_SELECT": "1",
        # A CI job starts with no cache on disk.
        "MESA_SHADER_CACHE_DISABLE": "true",
        **contender.variables,
    }
    try:
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=TIMEOUT_SECONDS)
    except subprocess.TimeoutExpired:
        timing.failure = f"no result in {TIMEOUT_SECONDS} s"
        return
    if done.returncode:
        timing.failure = " ".join([f"exit status {done.returncode}.", *done.stderr.splitlines()[-1:]])
        return
    result = json.loads(done.stdout.splitlines()[-1])
    timing.seconds.append(result["seconds"])
    timing.peak_kib = max(timing.peak_kib, result["peak_kib"])
    timing.is_cold = result["is_cold"]


def time_case(command: list[str], contenders: list[Contender], rounds: int) -> list[Timing]:
    """The last contender goes first, so that it is a peer's picture that the others must match."""
    timings = [Timing() for _ in contenders]
    turns = list(zip(contenders, timings))[::-1]
    done = 0
    with tempfile.TemporaryDirectory() as folder:
        while done < rounds * (COLD_ROUNDS_FACTOR if any(timing.is_cold for timing in timings) else 1):
            for contender, timing in turns:
                if not timing.failure:
                    measure([*command, f"{folder}/first.png"], contender, timing)
            turns.append(turns.pop(0))
            done += 1
    return timings


def format_time(seconds: Optional[float]) -> str:
    if seconds is None:
        return "failed"
    unit, scale = next(pair for pair in (("ns", 1e9), ("µs", 1e6), ("ms", 1e3), ("s", 1)) if seconds * pair[1] < 999.5)
    return f"{seconds * scale:.3g} {unit}"


def ratio(timings: list[Timing]) -> Optional[float]:
    own, *peers = (timing.median() for timing in timings)
    finished = [seconds for seconds in peers if seconds is not None]
    return min(finished) / own if own and finished else None


def print_row(cells: list[str]) -> None:
    print(f"| {cells[0]:<22} | " + " | ".join(f"{cell:>11}" for cell in cells[1:]) + " |", flush=True)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("peers", type=Path, nargs="*", metavar="MANIFEST", help="the drivers to compare with")
    add("--variant", action="append", default=[], metavar="NAME=VALUE", help="a peer: the driver with this variable")
    add("--driver", type=Path, default=ROOT / "build/icd/scoria_icd.json", help="a manifest; default: this build's")
    add("--case", action="append", default=[], metavar="PATTERN", help="run only these; may have * and ?")
    add("--list", action="store_true", help="describe the cases and run nothing")
    add("--rounds", type=int, default=3, choices=range(1, 100), metavar="N", help="processes per case and driver")
    add("--memory", action="store_true", help="also show each driver's peak resident memory")
    add("--wrapper", metavar="PROGRAM", help="start every process through this")
    add("--program", type=Path, default=ROOT / "build/bench/bench", help="default: this build's")
    arguments = parser.parse_intermixed_args()
    for path in (arguments.program, arguments.driver, *arguments.peers):
        if not path.is_file():
            parser.error(f"{path} does not exist")
    for variant in arguments.variant:
        if "=" not in variant:
            parser.error(f"the variant {variant} is not of the form NAME=VALUE")
    return arguments


def list_contenders(driver: Path, peers: list[Path], variants: list[str]) -> list[Contender]:
    drivers = [Contender(path.stem.removesuffix("_icd"), path.absolute()) for path in (driver, *peers)]
    return drivers + [Contender(variant, driver.absolute(), dict([variant.split("=", 1)])) for variant in variants]


def verdict(ahead: Optional[float], target: float) -> list[str]:
    if not ahead:
        return ["", ""]
    return [f"{ahead:.2f}x", f"{target:g}x {'met' if ahead >= target else 'missed'}" if target else ""]


def main() -> int:
    arguments = parse_arguments()
    program = arguments.program.resolve()
    cases = list_cases(program, arguments.case)
    if arguments.list:
        print("\n".join(f"{case.name:<24}{case.description}" for case in cases))
        return 0

    contenders = list_contenders(arguments.driver, arguments.peers, arguments.variant)
    names = [contender.name for contender in contenders]
    wrapper = [arguments.wrapper] if arguments.wrapper else []
    ratios, notes, is_correct = [], [], True
    print_row(["case", *names, "ratio", "target"])
    print_row(["---"] + ["---:"] * (len(names) + 2))
    for case in cases:
        timings = time_case([*wrapper, str(program), case.name], contenders, arguments.rounds)
        ahead = ratio(timings)
        target = 0 if arguments.variant else case.target
        print_row([case.name, *(format_time(timing.median()) for timing in timings), *verdict(ahead, target)])
        if arguments.memory:
            print_row(["  peak memory", *(f"{timing.peak_kib / 1024:.0f} MiB" for timing in timings), "", ""])
        ratios += [ahead] if ahead and case.target else []
        notes += [f"{case.name} on {name}: {timing.failure}" for name, timing in zip(names, timings) if timing.failure]
        is_correct &= not timings[0].failure
    if ratios:
        mean = statistics.geometric_mean(ratios)
        notes.append(f"Geometric mean of the ratios, over the cases with a target: {mean:.2f}x")
    print("", *notes, sep="\n")
    return 0 if is_correct else 1


if __name__ == "__main__":
    sys.exit(main())
