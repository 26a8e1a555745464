#!/usr/bin/env python3
"""Saves the shaders in the comments of C files as a corpus for the fuzzer.

Each is also saved as spirv-opt leaves it, with the phis and composites that glslang itself never writes.
"""

import argparse
import hashlib
import subprocess
from pathlib import Path

from embed_shaders import BLOCK, compile_block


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
            if not seed.exists():
                seed.write_bytes(compile_block(source, 1, language, stage, options.split(), body))
                # It refuses the shaders that are invalid on purpose.
                subprocess.run(["spirv-opt", "-O", seed, "-o", seed.with_suffix(".opt.spv")], capture_output=True)


if __name__ == "__main__":
    main()
