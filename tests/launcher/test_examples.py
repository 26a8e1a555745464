"""The programs in examples/ do what their comments and the docs say."""

import unittest

from launching import BUILD, LAVAPIPE, ROOT, UNDERSIZED_POOL, LauncherTest

GOLDEN_IMAGE = BUILD / "examples/golden_image"
GOLDEN = ROOT / "examples/golden_image.png"
# Its leaks are not ours.
ON_LAVAPIPE = {"VK_DRIVER_FILES": str(LAVAPIPE), "ASAN_OPTIONS": "detect_leaks=0"}


class Examples(LauncherTest):
    def test_undersized_pool_is_caught(self) -> None:
        done = self.launch(UNDERSIZED_POOL, status=1)
        self.assertEqual(done.stdout, "loaded 5 of 16 materials\n")
        self.assertIn('pool "materials" is out of COMBINED_IMAGE_SAMPLER', done.stderr)

    def test_mended_pool_passes(self) -> None:
        self.assertEqual(self.launch(UNDERSIZED_POOL, "--mended").stdout, "loaded 16 of 16 materials\n")

    @unittest.skipUnless(LAVAPIPE, "lavapipe is not installed")
    def test_undersized_pool_passes_on_lavapipe(self) -> None:
        done = self.execute(UNDERSIZED_POOL, status=0, **ON_LAVAPIPE)
        self.assertEqual(done.stdout, "loaded 16 of 16 materials\n")

    def test_golden_image_matches_whatever_draws_it(self) -> None:
        for flags in ("", "--jit=always --threads=7", "--jit=off --cpu=baseline --threads=1"):
            self.assertRegex(self.launch(*flags.split(), GOLDEN_IMAGE, GOLDEN).stdout, "^0 of 65536 bytes differ")

    @unittest.skipUnless(LAVAPIPE, "lavapipe is not installed")
    def test_golden_image_of_another_driver_does_not_match(self) -> None:
        self.execute(GOLDEN_IMAGE, "other.png", "--update", status=0, **ON_LAVAPIPE)
        self.assertRegex(self.launch(GOLDEN_IMAGE, "other.png", status=1).stdout, "^[1-9].* bytes differ")


if __name__ == "__main__":
    unittest.main()
