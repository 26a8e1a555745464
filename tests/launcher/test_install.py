"""A tree that `meson install` made and that has then been moved, whole and with parts missing."""

import re
import unittest
from pathlib import Path

from launching import BUILD, HAS_JIT, LAVAPIPE, LauncherTest


class Install(LauncherTest):
    def setUp(self) -> None:
        super().setUp()
        self.execute("meson", "install", "-C", BUILD, "--no-rebuild", "--quiet", DESTDIR=str(self.folder / "staged"))
        self.tree = self.folder / "moved"
        next((self.folder / "staged").rglob("scoria-run")).parent.parent.rename(self.tree)

    def find(self, name: str) -> Path:
        (path,) = self.tree.rglob(name)
        return path

    def check(self, status: int = 0) -> str:
        done = self.execute(self.find("scoria-run"), "--check", status=status)
        return done.stdout + done.stderr

    def test_everything_is_under_the_prefix_and_works_through_a_link(self) -> None:
        self.assertEqual([path for path in (self.folder / "staged").rglob("*") if path.is_file()], [])
        self.assertIn("frame\\-numbers", self.find("scoria-run.1").read_text())
        (self.folder / "link").symlink_to(self.find("scoria-run"))
        report = self.execute("./link", "--check").stdout
        self.assertIn(str(self.find("libvulkan_scoria.so")), report)
        self.assertEqual("MISSING" in report, not HAS_JIT)

    @unittest.skipUnless(LAVAPIPE, "lavapipe is not installed")
    def test_loader_lists_it_beside_lavapipe_and_the_launcher_picks_it(self) -> None:
        def devices(*launcher: Path) -> set[str]:
            done = self.execute(*launcher, "vulkaninfo", "--summary", XDG_DATA_DIRS=f"{self.tree}/share:/usr/share")
            return set(re.findall(r"deviceName += (\w+)", done.stdout))

        self.assertLessEqual({"scoria", "llvmpipe"}, devices())
        self.assertEqual(devices(self.find("scoria-run")), {"scoria"})

    def test_check_draws_without_the_jit_and_names_the_mend(self) -> None:
        if HAS_JIT:
            self.find("libscoria_jit.so").unlink()
        self.assertRegex(self.check(), r"LLVM +MISSING: .*libscoria_jit.so.*\n +.*Install .*\nframe +drawn")

    def test_check_names_a_missing_driver(self) -> None:
        self.find("libvulkan_scoria.so").unlink()
        self.assertRegex(self.check(status=1), r"driver +FAILED: .*libvulkan_scoria.so.*\n +Install scoria again")

    def test_launcher_names_a_missing_manifest(self) -> None:
        self.find("scoria_icd.json").unlink()
        self.assertRegex(self.check(status=125), "scoria_icd.json.*Install scoria again")


if __name__ == "__main__":
    unittest.main()
