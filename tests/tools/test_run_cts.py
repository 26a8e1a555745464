"""tools/run_cts.py against a mock of the suite."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from cts.cases import batches

HERE = Path(__file__).resolve().parent


class Runner(unittest.TestCase):
    def setUp(self) -> None:
        temporary = tempfile.TemporaryDirectory()
        self.addCleanup(temporary.cleanup)
        self.folder = Path(temporary.name)
        (self.folder / "expected").touch()

    def run_cts(self, *arguments: str, **environment: str) -> "subprocess.CompletedProcess[str]":
        command = [sys.executable, str(HERE / "../../tools/run_cts.py"), str(HERE / "mock_deqp.py"), *arguments]
        command += ["--cache=cache", "--results=.", "--expected=expected", f"--driver={os.devnull}"]
        environment = {**os.environ, **environment, "MOCK_STARTS": str(self.folder / "starts")}
        return subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True)

    def chosen(self, *arguments: str) -> list[str]:
        return self.run_cts("--list", *arguments).stdout.split()

    def read(self, name: str) -> str:
        return (self.folder / name).read_text()

    def test_run_goes_on_after_crash_hang_and_lost_device(self) -> None:
        done = self.run_cts("rough", "--timeout=2")
        statuses = [line.split("\t")[1] for line in self.read("results.tsv").splitlines()]
        self.assertEqual(statuses, ["Pass", "Fail", "Crash", "NotSupported", "Timeout", "DeviceLost", "Pass"])
        self.assertRegex(done.stdout, r"\nrough +2 +1 +0 +2 +1 +1\n")
        self.assertEqual(done.returncode, 1)

    def test_failure_keeps_its_messages_and_can_be_run_again(self) -> None:
        self.run_cts("rough.a", "rough.b")
        self.assertEqual(
            self.read("failures.log"),
            "dEQP-VK.rough.b.fail: Fail (Wrong (very))\n    the driver says fail\n    logged <fail>\n",
        )
        self.assertEqual(self.chosen("--cases=failures.txt"), ["dEQP-VK.rough.b.fail"])

    def test_expected_failure_is_clean_until_it_passes_or_crashes(self) -> None:
        names = ("a.pass", "b.fail", "c.crash")
        (self.folder / "expected").write_text("".join(f"dEQP-VK.rough.{name} Some reason.\n" for name in names))
        self.assertEqual([self.run_cts(f"rough.{name}").returncode for name in names], [1, 0, 1])

    def test_expected_kind_covers_only_the_failures_and_crashes_that_it_matches(self) -> None:
        (self.folder / "expected").write_text("^.*rough\\.[abc]\\.(pass|crash) Some reason.\n")
        self.assertEqual([self.run_cts(f"rough.{name}").returncode for name in "abc"], [0, 1, 0])

    def test_expected_failure_needs_a_reason(self) -> None:
        (self.folder / "expected").write_text("dEQP-VK.rough.b.fail\n")
        self.assertIn("expected:1: dEQP-VK.rough.b.fail needs a reason", self.run_cts("rough.b").stderr)

    def test_case_that_the_suite_lacks_is_a_failure(self) -> None:
        (self.folder / "cases").write_text("dEQP-VK.small.case1.pass\ndEQP-VK.small.gone\n")
        self.assertEqual(self.run_cts("--cases=cases").returncode, 1)
        self.assertIn("dEQP-VK.small.gone: Missing", self.read("failures.log"))

    def test_choosing_nothing_is_an_error(self) -> None:
        self.assertEqual(self.run_cts("smal").returncode, 2)

    def test_run_stops_at_the_most_failures(self) -> None:
        self.assertIn("2 of 7 cases ran", self.run_cts("rough.b", "rough", "--max-failures=1").stdout)

    def test_jobs_share_the_cases_without_repeats(self) -> None:
        self.assertEqual(self.run_cts("large", "small", "-j3").returncode, 0)
        names = [line.split("\t")[0] for line in self.read("results.tsv").splitlines()]
        self.assertEqual((len(names), len(set(names))), (2010, 2010))

    def test_sample_follows_its_seed(self) -> None:
        first, again, other = (self.chosen("large", "--one-in=10", f"--seed={seed}") for seed in (1, 1, 2))
        self.assertEqual(first, again)
        self.assertAlmostEqual(len(first), 200, delta=50)
        self.assertAlmostEqual(len(set(first) & set(other)), 20, delta=18)

    def test_small_and_named_groups_escape_the_sample(self) -> None:
        names = self.chosen("--one-in=1000000", "--full-below=11", "--full=large.part1", "--exclude=*.hang")
        self.assertEqual(len(names), 10 + 6 + 500)

    def test_cases_are_listed_once(self) -> None:
        self.assertEqual([len(self.chosen(pattern)) for pattern in ("*", "small", "*.part0")], [2017, 10, 500])
        self.assertEqual(self.read("starts"), "stdout-caselist\n")

    def test_failed_listing_is_not_cached(self) -> None:
        self.assertEqual(self.run_cts("small", MOCK_LIST_STATUS="1").returncode, 2)
        self.assertEqual(list(self.folder.glob("cache/*/*.txt")), [])

    def test_batches_stay_within_a_group(self) -> None:
        self.assertEqual(batches(["a.1", "b.1", "a.2", "a.3"], 2), [["a.1", "a.2"], ["a.3"], ["b.1"]])


if __name__ == "__main__":
    unittest.main()
