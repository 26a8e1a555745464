"""SCORIA_TRACE and SCORIA_DUMP, as whole processes leave them."""

import json
import signal
import unittest
from collections import Counter
from typing import Any

from launching import HAS_JIT, ODD_NAME, SUBJECT, LauncherTest


class Trace(LauncherTest):
    def events(self, *flags: str) -> Any:
        self.launch("--trace=trace.json", *flags, SUBJECT, ODD_NAME)
        return json.loads((self.folder / "trace.json").read_text())

    def test_it_covers_every_instance_and_keeps_names_as_text(self) -> None:
        events = self.events("--jit=off")
        kinds = Counter(event.get("cat") for event in events)
        self.assertEqual([kinds[kind] for kind in ("dispatch", "pass", "draw", "paint", "compile")], [2, 2, 2, 2, 0])
        self.assertIn('dispatch ../a "b"\n%s%p\x1b\ufffd', [event.get("name") for event in events])

    def test_spans_nest_in_order_of_time_on_named_threads(self) -> None:
        events = self.events("--jit=always")
        threads = {event["tid"]: event["args"]["name"] for event in events if event.get("name") == "thread_name"}
        for thread in {event["tid"] for event in events}:
            own = [event for event in events if event["tid"] == thread and event["ph"] != "M"]
            depth = 0
            for event in own:
                depth += {"B": 1, "E": -1, "i": 0}[event["ph"]]
                self.assertGreaterEqual(depth, 0)
            self.assertEqual(depth, 0)
            times = [event["ts"] for event in own]
            self.assertEqual(times, sorted(times))
        self.assertEqual({threads[event["tid"]] for event in events if event.get("cat") == "compile"}, {"scoria-jit"})
        self.assertEqual(any(event.get("cat") == "runs compiled" for event in events), HAS_JIT)

    def test_crash_loses_only_the_closing_bracket(self) -> None:
        self.launch("--trace=trace.json", SUBJECT, "last", "abort", status=-signal.SIGABRT)
        events = json.loads((self.folder / "trace.json").read_text().removesuffix(",\n") + "]")
        self.assertIn("dispatch last", [event.get("name") for event in events])

    def test_each_process_can_have_a_file_where_the_launcher_was_started(self) -> None:
        self.launch("--trace=%p.json", "sh", "-c", 'cd / && "$0" a && "$0" b', SUBJECT)
        files = list(self.folder.iterdir())
        self.assertEqual(len(files), 2)
        for file in files:
            self.assertEqual(json.loads(file.read_text())[0]["pid"], int(file.stem))

    def test_file_that_cannot_be_written_costs_one_warning(self) -> None:
        for path, cause in (("absent/trace.json", "No such file"), ("/dev/full", "No space")):
            (warning,) = self.launch(f"--trace={path}", SUBJECT, "a").stderr.splitlines()
            self.assertIn(cause, warning)


class Dump(LauncherTest):
    def test_files_take_debug_names_and_stay_in_the_folder(self) -> None:
        self.launch("--dump=a/b", "--jit=always", SUBJECT, ODD_NAME)
        dump = self.folder / "a/b"
        self.assertEqual({path.parent for path in self.folder.rglob("*") if path.is_file()}, {dump})
        endings = {path.name.split("-", 1)[-1] for path in dump.iterdir()}
        expected = [".spv", "_compute.spv", "_compute.ir"] + ["_compute.s"] * HAS_JIT
        self.assertLessEqual({"___a__b___s_p__" + ending for ending in expected}, endings)
        for module in dump.glob("*.spv"):
            self.execute("spirv-val", "--target-env", "vulkan1.3", module)

    def test_folder_that_cannot_be_made_is_named_and_the_program_runs(self) -> None:
        (self.folder / "file").touch()
        self.assertIn("Not a directory", self.launch("--dump=file/dump", SUBJECT, "a").stderr)


if __name__ == "__main__":
    unittest.main()
