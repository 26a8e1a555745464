#!/usr/bin/env python3
"""Checks that each folder of src/ includes only its own files and the interfaces of the folders below it."""

import re
import sys
from pathlib import Path
from typing import Iterator, Optional

INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def read_layers(root: Path) -> list[str]:
    """Lowest first: the order in which the build enters them."""
    return re.findall(r"^subdir\('(\w+)'\)", (root / "src/meson.build").read_text(), re.MULTILINE)


def objection(root: Path, layers: list[str], layer: str, path: Path, included: str) -> Optional[str]:
    # A layer whose objects the next one extends, as wsi does those of vk, is included by its folder's name.
    other = included.removeprefix("scoria/").split("/")[0]
    if (included.startswith("scoria/") or other in layers) and ".." not in included:
        if other not in layers[: layers.index(layer) + 1]:
            return f"{layer} may not include {included}: {other} is not below it"
    elif ".." in included and not (path.parent / included).resolve().is_relative_to(root / "src" / layer):
        return f"{included} reaches outside src/{layer}: include an interface from scoria/"
    return None


def violations(root: Path) -> Iterator[str]:
    layers = read_layers(root)
    for top in (root / "src", root / "include/scoria"):
        for path in sorted(top.rglob("*")):
            if path.suffix not in (".c", ".h", ".def", ".inc"):
                continue
            layer = path.relative_to(top).parts[0]
            if layer not in layers:
                yield f"{path.relative_to(root)}: {layer} is not a layer in src/meson.build"
                continue
            for number, line in enumerate(path.read_text().splitlines(), 1):
                match = INCLUDE.match(line)
                if match and (reason := objection(root, layers, layer, path, match[1])):
                    yield f"{path.relative_to(root)}:{number}: {reason}"


def main() -> int:
    found = list(violations(Path(__file__).resolve().parent.parent))
    for violation in found:
        print(violation)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
