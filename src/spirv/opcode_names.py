"""Lists the names of SPIR-V's opcodes for error messages, from the preprocessed spirv.h.

Usage: opcode_names.py OUTPUT COMPILER...
"""

import re
import subprocess
import sys
from pathlib import Path


def main() -> None:
    output, *compiler = sys.argv[1:]
    header = subprocess.run(
        [*compiler, "-E", "-x", "c", "-"],
        input="#include <spirv/unified1/spirv.h>\n",
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout
    names: dict[str, str] = {}
    for name, number in re.findall(r"\bSpv(Op[A-Z]\w*) = (\d+),", header):
        names.setdefault(number, name)
    Path(output).write_text("".join(f'OPCODE({number}, "{name}")\n' for number, name in names.items()))


if __name__ == "__main__":
    main()
