"""The README and docs/ point only at what exists."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FOLDERS = "bench|client|debian|examples|icd|include|launcher|scripts|src|tests|tools"


def prose(page: Path) -> str:
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text())


def links(page: Path) -> list[tuple[Path, str]]:
    """Each target and its anchor."""
    found = re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Manual(unittest.TestCase):
    def test_links_lead_to_a_file_and_a_heading(self) -> None:
        broken = [
            f"{page.name}: {target}#{anchor}"
            for page in PAGES
            for target, anchor in links(page)
            if not target.exists() or (anchor and anchor not in anchors(target))
        ]
        self.assertEqual(broken, [])

    def test_readme_lists_every_page(self) -> None:
        self.assertEqual(set(PAGES[1:]) - {target for target, _ in links(PAGES[0])}, set())

    def test_paths_that_are_named_exist(self) -> None:
        # The reader is to write these.
        examples = {"tests/api/doubling.c", "bench/cases/NAME.c"}
        named = {path for page in PAGES for path in re.findall(rf"`((?:{FOLDERS})/[\w./-]*)[` ]", prose(page))}
        self.assertGreater(len(named), len(PAGES))
        absent = [path for path in named - examples if not any((top / path).exists() for top in (ROOT, ROOT / "tests"))]
        self.assertEqual(absent, [])


if __name__ == "__main__":
    unittest.main()
