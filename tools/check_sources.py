#!/usr/bin/env python3
"""Runs clang-tidy, or gcc and clang with warnings as errors, over the sources of a finished build, on all cores."""

import argparse
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# Each of these takes a value, and concerns only the build's own output files.
OUTPUT_FLAGS = ("-o", "-MQ", "-MF", "-c")


def read_sources(build: Path) -> dict[str, list[str]]:
    """Maps each source to its flags. One that is built per instruction set is checked for the last, the widest."""
    sources = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        flags = [
            word
            for before, word in zip(words, words[1:])
            if word not in (*OUTPUT_FLAGS, "-MD")
            and before not in OUTPUT_FLAGS
            and (word.startswith("-") or before.startswith("-"))
        ]
        sources[entry["file"]] = flags
    return sources


def built_with_clang(build: Path) -> bool:
    compilers = json.loads((build / "meson-info/intro-compilers.json").read_text())
    return bool(compilers["host"]["c"]["id"] == "clang")


def commands(check: str, build: Path, only: list[Path]) -> list[list[str]]:
    sources = {
        source: flags
        for source, flags in read_sources(build).items()
        if not only or any((build / source).resolve().is_relative_to(path.resolve()) for path in only)
    }
    if check == "warnings":
        # The build itself has heard the other compiler's warnings.
        compiler = "gcc" if built_with_clang(build) else "clang"
        colour = "-fcolor-diagnostics"
        return [
            [compiler, *(flag for flag in flags if flag != colour), "-fsyntax-only", "-Werror", source]
            for source, flags in sources.items()
        ]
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
