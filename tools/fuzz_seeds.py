#!/usr/bin/env python3
"""Saves the shaders in the comments of C files as a corpus for the fuzzer.

Each is also saved as spirv-opt leaves it, with the phis and composites that glslang itself never writes.
"""

import argparse
import contextlib
import hashlib
import subprocess
from pathlib import Path

from embed_shaders import BLOCK, compile_block

# The shaders that test growth would slow every run of the fuzzer.
MOST_SEED_BYTES = 32 * 1024
OPTIMISER_SECONDS = 2


def save_optimised(seed: Path) -> None:
    """spirv-opt refuses the shaders that are invalid on purpose, and takes too long on call trees that double."""
    command = ["spirv-opt", "-O", str(seed), "-o", str(seed.with_suffix(".opt.spv"))]
    with contextlib.suppress(subprocess.TimeoutExpired):
        subprocess.run(command, capture_output=True, timeout=OPTIMISER_SECONDS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("sources", type=Path, nargs="+")
    arguments = parser.parse_args()

    arguments.corpus.mkdir(parents=True, exist_ok=True)
    for source in arguments.sources:
        for block in BLOCK.finditer(source.read_text()):
            language, name, stage, options, body = block.groups()
            seed = arguments.corpus / f"{name}.{stage}.{hashlib.sha256(block[0].encode()).hexdigest()[:8]}.spv"
            if seed.exists():
                continue
            module = compile_block(source, 1, language, stage, options.split(), body)
            if len(module) <= MOST_SEED_BYTES:
                seed.write_bytes(module)
                save_optimised(seed)


if __name__ == "__main__":
    main()
