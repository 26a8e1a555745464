#!/usr/bin/env python3
"""Runs clang-tidy, or gcc and clang with warnings as errors, over the sources of a finished build, on all cores."""

import argparse
import itertools
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# The flags that bear on warnings, and that gcc and clang both know.
SHARED_FLAGS = ("-I", "-isystem", "-D", "-U", "-W", "-O", "-std=", "-m", "-pthread")


def read_commands(build: Path) -> dict[str, list[str]]:
    """Of a source that is built per instruction set, this keeps the last command: the widest."""
    entries = json.loads((build / "compile_commands.json").read_text())
    return {entry["file"]: shlex.split(entry["command"].replace("-isystem ", "-isystem")) for entry in entries}


def other_compiler(command: list[str]) -> str:
    """The build has already heard its own compiler's warnings."""
    compiler = list(itertools.takewhile(lambda word: not word.startswith("-"), command))
    return "gcc" if "clang" in subprocess.check_output([*compiler, "--version"], text=True) else "clang"


def commands(check: str, build: Path, only: list[Path]) -> list[list[str]]:
    built = read_commands(build)
    sources = {
        source: [word for word in command if word.startswith(SHARED_FLAGS)]
        for source, command in built.items()
        if not only or any((build / source).resolve().is_relative_to(path.resolve()) for path in only)
    }
    if check == "warnings":
        compiler = other_compiler(next(iter(built.values())))
        return [[compiler, *flags, "-fsyntax-only", "-Werror", source] for source, flags in sources.items()]
    result = []
    for source, flags in sources.items():
        if source.startswith("../"):
            # The analyzer does not know that a failed cmocka assertion ends the test.
            narrowed = ["--checks=-clang-analyzer-*"] if source.startswith("../tests/") else []
            result.append(["clang-tidy", "--quiet", *narrowed, source, "--", *flags])
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=("warnings", "tidy"))
    parser.add_argument("build", type=Path, help="the build folder")
    parser.add_argument("only", type=Path, nargs="*", help="files or folders to check; by default, all")
    arguments = parser.parse_args()

    def passes(command: list[str]) -> bool:
        done = subprocess.run(command, cwd=arguments.build, capture_output=True, text=True)
        if done.returncode:
            print(done.stdout or done.stderr, end="", flush=True)
        return done.returncode == 0

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(passes, commands(arguments.check, arguments.build, arguments.only)))
    print(f"{arguments.check}: {sum(results)} of {len(results)} files are clean")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
