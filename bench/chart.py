#!/usr/bin/env python3
"""Reads a table that compare.py has printed, and writes its ratios as an SVG bar chart on a logarithmic scale."""

import html
import math
import re
import sys

ROW = re.compile(r"^\| (\w+) .*\| +([\d.]+)x \| +([\d.]+)x \w+ \|$", re.MULTILINE)
LEFT, ROW_HEIGHT, PIXELS_PER_DOUBLING, MOST_RATIO, WIDTH = 170, 22, 80, 64, 730


def x_of(ratio: float) -> float:
    return round(LEFT + PIXELS_PER_DOUBLING * math.log2(min(max(ratio, 1), MOST_RATIO)), 1)


def chart(rows: list[tuple[str, float, float]]) -> str:
    height = ROW_HEIGHT * (len(rows) + 2)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" font-family="sans-serif" '
        'font-size="13"><rect width="100%" height="100%" fill="white"/>',
        f'<text x="{LEFT}" y="16">Time of the fastest other driver over scoria\'s. The tick is the target.</text>',
    ]
    for number, (name, ratio, target) in enumerate(rows, 1):
        y = ROW_HEIGHT * number + 6
        parts += [
            f'<text x="{LEFT - 8}" y="{y + 13}" text-anchor="end">{html.escape(name)}</text>',
            f'<rect x="{LEFT}" y="{y}" width="{x_of(ratio) - LEFT:.1f}" height="16" fill="#d9622b"/>',
            f'<rect x="{x_of(target) - 1}" y="{y - 2}" width="2" height="20"/>',
            f'<text x="{x_of(max(ratio, target)) + 6}" y="{y + 13}">{ratio:.1f}x</text>',
        ]
    return "\n".join([*parts, "</svg>"])


def main() -> int:
    rows = [(name, float(ratio), float(target)) for name, ratio, target in ROW.findall(sys.stdin.read())]
    if not rows:
        print("The input has no row with a ratio.", file=sys.stderr)
        return 1
    print(chart(rows))
    return 0


if __name__ == "__main__":
    sys.exit(main())
