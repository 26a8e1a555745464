"""scoria-run's flags, the environment that it makes, and how it stands in for the program."""

import os
import pty
import re
import signal
import subprocess
import sys
import unittest

from launching import HAS_JIT, LAUNCHER, MANIFEST, ROOT, TIMEOUT_SECONDS, LauncherTest

# With the table, the launcher is the program's parent. Without it, the launcher becomes the program.
BOTH_WAYS: list[list[str]] = [[], ["--pool-table"]]


class CommandLine(LauncherTest):
    def environment(self, *flags: str, **variables: str) -> dict[str, str]:
        lines = self.launch(*flags, "env", "-0", status=0, **variables).stdout.split("\0")[:-1]
        return dict(line.split("=", 1) for line in lines)

    def test_scoria_replaces_another_driver(self) -> None:
        seen = self.environment(VK_DRIVER_FILES="other.json", VK_ICD_FILENAMES="other.json")
        self.assertEqual({seen["VK_DRIVER_FILES"], seen["VK_ICD_FILENAMES"]}, {str(MANIFEST)})
        self.launch("--jit=off", "--check", VK_LOADER_DRIVERS_SELECT="lvp*", VK_LOADER_DRIVERS_DISABLE="*")

    def test_switches_yield_to_the_user(self) -> None:
        seen = self.environment(GGML_VK_VISIBLE_DEVICES="")
        self.assertEqual(seen["GGML_VK_VISIBLE_DEVICES"], "")
        self.assertEqual(seen["WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER"], "1")

    def test_zink_is_used_only_on_request(self) -> None:
        self.assertNotIn("MESA_LOADER_DRIVER_OVERRIDE", self.environment())
        seen = self.environment("--zink", MESA_LOADER_DRIVER_OVERRIDE="iris")
        self.assertEqual(seen["MESA_LOADER_DRIVER_OVERRIDE"], "zink")

    def test_flags_take_values_both_ways_and_win_over_variables(self) -> None:
        seen = self.environment("--timeout-ms", "5", "--pool=lenient", "--validate", SCORIA_POOL="exact")
        self.assertEqual([seen[f"SCORIA_{name}"] for name in ("TIMEOUT_MS", "POOL", "VALIDATE")], ["5", "lenient", "1"])

    def test_every_setting_has_the_flag_that_the_help_names(self) -> None:
        variables = re.findall(r'"(SCORIA_\w+)"', (ROOT / "include/scoria/base/settings.def").read_text())
        flags = re.findall(r"^  (--[\w-]+)", self.launch("--help").stdout.split("Settings.")[1], re.MULTILINE)
        seen = self.environment(*(flag + "=" for flag in flags))
        self.assertCountEqual([name for name in seen if name.startswith("SCORIA_")], variables)

    def test_version_is_that_of_the_debian_package(self) -> None:
        version = re.findall(r"\((.*?)\)", (ROOT / "debian/changelog").read_text())[0]
        self.assertEqual(self.launch("--version").stdout, f"scoria-run {version}\n")

    def test_mistakes_are_named_and_run_nothing(self) -> None:
        mistakes = {
            "--pool=loose": "exact|lenient",
            "--threads=0": "from 1 to 256",
            "--frame-numbers=9-3": "such as",
            "--thread=2": "no flag --thread.",
            "-x": "no flag -x.",
            "--zink=1": "takes no value",
            "--trace --zink": "--trace needs a value",
            "--env=fish": "sh|plain",
            "--env": "runs no program",
            "--check --pool-table": "needs a program",
        }
        for flags, complaint in mistakes.items():
            done = self.launch(*flags.split(), "echo", "ran", status=125)
            self.assertIn(complaint, done.stderr)
            self.assertEqual(done.stdout, "")
        self.assertIn("name a program", self.launch(status=125).stderr)
        self.assertIn("needs a value", self.launch("--threads", status=125).stderr)

    def test_env_gives_a_shell_the_same_variables(self) -> None:
        path = "/it's $HOME `x` \"\\\nend"
        done = self.execute("sh", "-c", 'eval "$("$0" --trace="$1" --env)"; printenv SCORIA_TRACE', LAUNCHER, path)
        self.assertEqual(done.stdout, path + "\n")

    def test_plain_env_has_one_line_for_each_variable(self) -> None:
        lines = self.launch("--threads=2", "--threads=3", "--env=plain").stdout.splitlines()
        self.assertIn(f"VK_DRIVER_FILES={MANIFEST}", lines)
        self.assertEqual([line for line in lines if "THREADS" in line], ["SCORIA_THREADS=3"])
        self.assertIn("line break", self.launch("--trace=a\nB=c", "--env=plain", status=125).stderr)

    def test_check_reports_what_is_in_use(self) -> None:
        report = self.launch("--threads=3", "--cpu=baseline", "--check").stdout
        for line in (f"manifest +{re.escape(str(MANIFEST))}", r"loader +1\.\d+\.\d+, /.*", "instruction set +baseline",
                     "threads +3", "LLVM +/.*" if HAS_JIT else "LLVM +MISSING.*", "frame +drawn.*"):
            self.assertRegex(report, f"(?m)^{line}$")

    def test_driver_draws_without_the_window_libraries_and_check_names_them(self) -> None:
        packages = {
            "X11": {"libxcb.so.1": "libxcb1", "libxcb-shm.so.0": "libxcb-shm0", "libX11-xcb.so.1": "libx11-xcb1"},
            "Wayland": {"libwayland-client.so.0": "libwayland-client0"},
        }
        # The dynamic linker gives up at an empty file, and does not look for a better one.
        for library in ("libX11.so.6", *packages["X11"], *packages["Wayland"]):
            (self.folder / library).touch()
        report = self.launch("--jit=off", "--check", LD_LIBRARY_PATH=str(self.folder)).stdout
        built = re.findall(r"(?m)^windows +(.*)headless", report)[0].replace(",", "").split()
        expected = {library: package for system in built for library, package in packages[system].items()}
        self.assertEqual(dict(re.findall(r"MISSING: (\S+)\. .*Debian, (\S+)\)", report)), expected)
        self.assertRegex(report, "frame +drawn")


class StandingIn(LauncherTest):
    def test_arguments_and_status_are_passed_on(self) -> None:
        for flags in BOTH_WAYS:
            script = 'printf "[%s]" "$@"; exit 7'
            done = self.launch(*flags, "--", "sh", "-c", script, "sh", "--help", "", "a b", status=7)
            self.assertEqual(done.stdout, "[--help][][a b]")

    def test_program_that_cannot_start_gives_the_status_of_a_shell(self) -> None:
        for flags in BOTH_WAYS:
            self.assertIn("./absent", self.launch(*flags, "./absent", status=127).stderr)
            self.launch(*flags, self.folder, status=126)

    def test_launcher_dies_of_the_signal_that_ended_the_program(self) -> None:
        for flags in BOTH_WAYS:
            self.launch(*flags, "sh", "-c", "kill -ABRT $$", status=-signal.SIGABRT)

    def test_interrupt_from_a_terminal_arrives_once(self) -> None:
        script = """
import signal
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
print("ready", flush=True)
signal.sigwaitinfo([signal.SIGINT])
raise SystemExit(4 if signal.sigtimedwait([signal.SIGINT], 0.3) else 3)
"""
        process, terminal = pty.fork()
        if not process:
            os.execv(LAUNCHER, [str(LAUNCHER), "--pool-table", sys.executable, "-c", script])
        self.addCleanup(os.close, terminal)
        os.read(terminal, 1)
        os.write(terminal, b"\x03")
        self.assertEqual(os.waitstatus_to_exitcode(os.waitpid(process, 0)[1]), 3)

    def test_signals_reach_the_program(self) -> None:
        script = 'trap "exit 9" TERM USR1; echo ready; for i in $(seq 3000); do sleep 0.1; done'
        for flags in BOTH_WAYS:
            for number, status in ((signal.SIGTERM, 9), (signal.SIGUSR1, 9), (signal.SIGKILL, -signal.SIGKILL)):
                command = [str(LAUNCHER), f"--pool-report={self.folder}/pools", *flags, "sh", "-c", script]
                with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as launcher:
                    assert launcher.stdout
                    launcher.stdout.readline()
                    launcher.send_signal(number)
                    # The pipe closes only when the program too has ended.
                    launcher.communicate(timeout=TIMEOUT_SECONDS / 10)
                    self.assertEqual(launcher.returncode, status)


if __name__ == "__main__":
    unittest.main()
