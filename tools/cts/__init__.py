"""Runs Khronos's conformance suite: see tools/run_cts.py."""
