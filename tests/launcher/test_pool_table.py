"""scoria-run --pool-table."""

import json
import re
import unittest

from launching import ODD_NAME, SUBJECT, UNDERSIZED_POOL, LauncherTest, Result


def rows(done: Result) -> list[list[str]]:
    return [re.split(r"  +", line.strip()) for line in re.findall(r"(?m)^  \S.*", done.stderr)][1:]


class PoolTable(LauncherTest):
    def test_pool_that_ran_out_is_listed(self) -> None:
        done = self.launch("--pool-table", UNDERSIZED_POOL, status=1)
        self.assertEqual(rows(done), [["materials", "COMBINED_IMAGE_SAMPLER", "16", "15", "18", "ran out"]])

    def test_lenient_run_shows_the_whole_need(self) -> None:
        done = self.launch("--pool-table", "--pool=lenient", UNDERSIZED_POOL)
        self.assertEqual(rows(done), [["materials", "COMBINED_IMAGE_SAMPLER", "16", "48", "48", "overdrawn"]])

    def test_pool_that_fits_is_only_counted(self) -> None:
        done = self.launch("--pool-table", UNDERSIZED_POOL, "--mended")
        self.assertEqual(done.stderr, "scoria-run: descriptor pools: 1 fit.\n")

    def test_large_pool_is_listed_and_its_name_stays_text(self) -> None:
        label = '../a "b"?%s%p?? x2'
        self.assertEqual(
            rows(self.launch("--jit=off", "--pool-table", SUBJECT, ODD_NAME)),
            [[label, kind, "1000", "1", "1", "far too large"] for kind in ("STORAGE_BUFFER", "maxSets")],
        )

    def test_verdicts_at_their_thresholds(self) -> None:
        def pool(name: str, refusals: int, budget: int, peak: int) -> object:
            sizes = {"maxSets": {"budget": budget, "peak": peak, "enough": peak}}
            return {"name": name, "count": 1, "flags": 0, "refusals": refusals, "sizes": sizes}

        pools = [pool("a", 0, 64, 0), pool("b", 0, 63, 0), pool("c", 0, 400, 100), pool("d", 0, 399, 100)]
        report = {"pools": [*pools, pool("e", 1, 400, 1)], "unlisted": {"count": 7, "refusals": 0}}
        done = self.launch("--pool-table", "--pool-report=r", "sh", "-c", 'echo "$0" >r', json.dumps(report))
        self.assertIn("1 fragmented, 2 far too large, 2 fit, 7 left out", done.stderr)
        self.assertEqual([row[0] for row in rows(done)], ["e", "a", "c"])

    def test_all_processes_of_a_run_count_and_leave_no_file(self) -> None:
        script = '"$0"; "$0"; "$0" --mended'
        done = self.launch("--pool-table", "sh", "-c", script, UNDERSIZED_POOL, TMPDIR=str(self.folder))
        self.assertIn("pools: 2 ran out, 1 fit.", done.stderr)
        self.assertEqual([row[0] for row in rows(done)], ["materials x2"])
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_report_of_the_user_is_kept_and_not_taken_for_a_later_run(self) -> None:
        flags = ["--pool-table", "--pool-report=pools.json"]
        self.assertIn("1 ran out", self.launch(*flags, UNDERSIZED_POOL, status=1).stderr)
        self.assertEqual(json.loads((self.folder / "pools.json").read_text())["pools"][0]["name"], "materials")
        self.execute("touch", "-d", "1 second ago", "pools.json")
        self.assertIn("no pool report", self.launch(*flags, "true").stderr)

    def test_report_that_is_cut_short_is_named(self) -> None:
        script = '"$0" 2>/dev/null; truncate -s 100 pools.json'
        done = self.launch("--pool-table", "--pool-report=pools.json", "sh", "-c", script, UNDERSIZED_POOL)
        self.assertIn("pools.json: it is cut short", done.stderr)


if __name__ == "__main__":
    unittest.main()
