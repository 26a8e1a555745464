"""bench/compare.py against a mock program, which prints what its "manifest" holds."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

COMPARE = Path(__file__).resolve().parents[2] / "bench/compare.py"
PROGRAM = """#!/bin/sh
[ $# = 0 ] && printf 'work\\t3\\tSome work\\n' && exit
basename "$VK_DRIVER_FILES" >>turns
seconds=${SECONDS_TAKEN:-$(cat "$VK_DRIVER_FILES")}
[ "$seconds" = wrong ] && echo "wrong output" >&2 && exit 1
echo '{"seconds": '"$seconds"', "peak_kib": 1, "is_cold": false}'
"""


def compare(*options: str, **drivers: str) -> tuple[int, str, str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in {"program": PROGRAM, **drivers}.items():
            (folder / file).write_text(text)
        (folder / "program").chmod(0o755)
        command = [sys.executable, str(COMPARE), "--program=program", "--rounds=2", *options, "--driver", *drivers]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        return done.returncode, " ".join(done.stdout.split()), "".join((folder / "turns").read_text().split())


class Compare(unittest.TestCase):
    def test_ratio_is_to_the_fastest_peer_and_drivers_take_turns(self) -> None:
        status, output, turns = compare(a="0.002", b="0.008", c="1.5")
        self.assertIn("| work | 2 ms | 8 ms | 1.5 s | 4.00x | 3x met |", output)
        self.assertEqual((status, turns), (0, "cbabac"))

    def test_chart_gives_each_doubling_the_same_length(self) -> None:
        table = compare(a="0.002", b="0.008")[1].replace("| | ", "|\n| ").replace(" Geometric", "\n")
        chart = subprocess.check_output([sys.executable, COMPARE.with_name("chart.py")], input=table, text=True)
        self.assertIn('width="160.0" height="16"', chart)
        self.assertIn(">4.0x<", chart)

    def test_variant_is_the_driver_with_a_variable_and_has_no_target(self) -> None:
        status, output, turns = compare("--variant=SECONDS_TAKEN=0.02", a="0.002")
        self.assertIn("| work | 2 ms | 20 ms | 10.00x | |", output)
        self.assertEqual((status, turns), (0, "aaaa"))

    def test_peer_with_wrong_output_does_not_count(self) -> None:
        status, output, _ = compare(a="0.002", b="wrong", c="0.004")
        self.assertIn("| work | 2 ms | failed | 4 ms | 2.00x | 3x missed |", output)
        self.assertEqual(status, 0)

    def test_own_wrong_output_gives_no_ratio_and_fails(self) -> None:
        status, output, _ = compare(a="wrong", b="0.004")
        self.assertIn("| work | failed | 4 ms | | | work on a: exit status 1. wrong output", output)
        self.assertEqual(status, 1)


if __name__ == "__main__":
    unittest.main()
