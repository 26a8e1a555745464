"""tools/update_docs.py notices a stale page, and mends it from the driver."""

import sys
import unittest

from launching import BUILD, ROOT, LauncherTest


class Docs(LauncherTest):
    def test_stale_part_fails_the_check_until_it_is_updated(self) -> None:
        tool = [sys.executable, "-B", str(ROOT / "tools/update_docs.py"), str(BUILD), "--docs", "."]
        page = self.folder / "page.md"
        page.write_text("Prose.\n<!-- generated: device extensions -->\n- `VK_EXT_gone`\n<!-- end -->\nMore.\n")
        self.assertIn("run: tools/update_docs.py", self.execute(*tool, "--check", status=1).stdout)
        self.execute(*tool)
        self.execute(*tool, "--check")
        self.assertRegex(page.read_text(), r"(?s)^Prose\.\n.*`VK_KHR_swapchain`.*\nMore\.\n$")
        self.assertNotIn("VK_EXT_gone", page.read_text())


if __name__ == "__main__":
    unittest.main()
