"""What the tests of the launcher share: the build's programs, and a scratch folder to run them in."""

import os
import resource
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Union

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BUILD_FOLDER", ROOT / "build")).resolve()
LAUNCHER = BUILD / "launcher/scoria-run"
MANIFEST = BUILD / "icd/scoria_icd.json"
SUBJECT = BUILD / "tests/launcher/subject"
UNDERSIZED_POOL = BUILD / "examples/undersized_pool"
HAS_JIT = (BUILD / "icd/libscoria_jit.so").exists()
LAVAPIPE = next(Path("/usr/share/vulkan/icd.d").glob("lvp_icd*.json"), None)
ODD_NAME = os.fsdecode(b'../a "b"\n%s%p\x1b\xff')
TIMEOUT_SECONDS = 300

Word = Union[str, Path]
Result = subprocess.CompletedProcess[str]


class LauncherTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="scoria %p [test] ")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name).resolve()
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    def execute(self, *command: Word, status: int = 0, **variables: str) -> Result:
        """Runs a command with none of the user's settings, and checks its status."""
        environment = {name: value for name, value in os.environ.items() if name == "PATH" or "SAN_" in name}
        done = subprocess.run(
            command,
            cwd=self.folder,
            env=environment | {"VK_LOADER_LAYERS_DISABLE": "~implicit~"} | variables,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=TIMEOUT_SECONDS,
        )
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def launch(self, *arguments: Word, status: int = 0, **variables: str) -> Result:
        return self.execute(LAUNCHER, *arguments, status=status, **variables)
