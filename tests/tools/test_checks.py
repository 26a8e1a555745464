"""The tools that scripts/test relies on to notice a failure."""

import tempfile
import unittest
from pathlib import Path

import check_layers
import count_cases


def violations_of(path: str, text: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder).resolve()
        for name, content in {"src/meson.build": "subdir('low')\nsubdir('high')\n", path: text}.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(content)
        return list(check_layers.violations(root))


class Layers(unittest.TestCase):
    def test_own_and_lower_interfaces_are_allowed(self) -> None:
        text = '#include "scoria/low/a.h"\n#include "scoria/high/b.h"\n#include "../own.h"\n#include <stdio.h>\n'
        self.assertEqual(violations_of("src/high/part/x.c", text), [])

    def test_higher_interface_is_refused_with_its_line(self) -> None:
        for path in ("src/low/x.c", "include/scoria/low/x.h"):
            (violation,) = violations_of(path, '\n#include "scoria/high/b.h"\n')
            self.assertTrue(violation.startswith(f"{path}:2: "))

    def test_higher_folder_is_refused_by_its_own_name_too(self) -> None:
        self.assertEqual(len(violations_of("src/low/x.c", '#include "high/own.h"\n')), 1)

    def test_private_header_of_another_folder_is_refused(self) -> None:
        self.assertEqual(len(violations_of("src/high/x.c", '#include "../low/own.h"\n')), 1)

    def test_unlisted_folder_is_refused(self) -> None:
        self.assertEqual(len(violations_of("src/stray/x.c", "")), 1)


class Counting(unittest.TestCase):
    def test_cmocka_cases_are_counted_one_by_one(self) -> None:
        output = "[ RUN      ] a\n[       OK ] a\n[ RUN      ] b\n[  SKIPPED ] b\n[ RUN      ] c\n[  FAILED  ] c\n"
        self.assertEqual(count_cases.count(False, output + "[ RUN      ] d\n[  SKIPPED ] b\n"), (1, 2))

    def test_crash_after_the_last_case_is_a_failure(self) -> None:
        self.assertEqual(count_cases.count(False, "[ RUN      ] a\n[       OK ] a\n"), (1, 1))

    def test_unittest_cases_are_counted_one_by_one(self) -> None:
        self.assertEqual(count_cases.count(False, "test_a (m.C) ... ok\ntest_b (m.C) ... FAIL\n"), (1, 1))

    def test_silent_program_is_one_case(self) -> None:
        self.assertEqual(count_cases.count(True, ""), (1, 0))


if __name__ == "__main__":
    unittest.main()
