#!/usr/bin/env python3
"""Compiles the shaders that are written in a C file's comments, into a header of `struct gpu_shader`.

A comment that opens a line with `/* glsl blur.frag` holds GLSL up to its end, and becomes `blur_frag`. More words on
that first line go to glslang. `#version 460` is implied, and `#include "name.glsl"` looks beside the C file. A comment
that opens with `/* spvasm blur.frag` holds SPIR-V assembly.
"""

import argparse
import re
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

BLOCK = re.compile(r"^/\* (glsl|spvasm) (\w+)\.(\w+)([^\n]*)\n(.*?)\*/", re.MULTILINE | re.DOTALL)
STAGES = {
    "vert": "VERTEX",
    "tesc": "TESSELLATION_CONTROL",
    "tese": "TESSELLATION_EVALUATION",
    "geom": "GEOMETRY",
    "frag": "FRAGMENT",
    "comp": "COMPUTE",
}


def compile_block(source: Path, line: int, language: str, stage: str, options: list[str], text: str) -> bytes:
    if "--target-env" not in options:
        options = ["--target-env", "vulkan1.2", *options]
    if language == "spvasm":
        command = ["spirv-as", *options, "-"]
        text = "\n" * line + text
    else:
        command = ["glslangValidator", "--stdin", "-S", stage, f"-I{source.parent}", "--quiet", *options]
        if "#version" not in text:
            text = f'#version 460\n#extension GL_GOOGLE_include_directive : enable\n#line {line + 1} "{source}"\n{text}'
    with tempfile.NamedTemporaryFile() as output:
        done = subprocess.run([*command, "-o", output.name], input=text, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{source}:{line}: this shader does not compile:\n{done.stdout}{done.stderr}")
        return Path(output.name).read_bytes()


def declare(name: str, stage: str, code: bytes) -> str:
    words = [f"{word:#x}," for word, in struct.iter_unpack("=I", code)]
    rows = "\n".join("    " + " ".join(words[start:start + 10]) for start in range(0, len(words), 10))
    return (
        f"static const uint32_t {name}_words[] = {{\n{rows}\n}};\n"
        f"static const struct gpu_shader {name} = {{VK_SHADER_STAGE_{STAGES[stage]}_BIT, {name}_words, {len(code)}}};\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("header", type=Path)
    parser.add_argument("depfile", type=Path)
    arguments = parser.parse_args()

    text = arguments.source.read_text()
    parts = [f'/* Generated from {arguments.source.name}. */\n#pragma once\n\n#include "client/pipeline.h"\n']
    for block in BLOCK.finditer(text):
        language, name, stage, options, body = block.groups()
        line = text.count("\n", 0, block.start()) + 1
        if stage not in STAGES:
            sys.exit(f"{arguments.source}:{line}: the stage must be one of {', '.join(STAGES)}, not {stage}")
        code = compile_block(arguments.source, line, language, stage, options.split(), body)
        parts.append(declare(f"{name}_{stage}", stage, code))
    arguments.header.write_text("\n".join(parts))

    included = [arguments.source.parent / name for name in re.findall(r'#include "(.+\.glsl)"', text)]
    escaped = [str(path).replace(" ", "\\ ") for path in (arguments.header, *included)]
    arguments.depfile.write_text(f"{escaped[0]}: {' '.join(escaped[1:])}\n")


if __name__ == "__main__":
    main()
