#!/usr/bin/env python3
"""Rewrites the generated parts of docs/: the settings from their tables, and the features from a build's driver.

A part lies between the lines `<!-- generated: NAME -->` and `<!-- end -->`.
"""

import argparse
import difflib
import functools
import json
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path
from typing import Any, Callable, Iterable

import launcher_manual

PART = re.compile(r"(<!-- generated: ([\w ]+) -->\n).*?(<!-- end -->)", re.DOTALL)
CORE_FEATURES = {f"1.{n}": f"VkPhysicalDeviceVulkan1{n}Features" if n else "VkPhysicalDeviceFeatures" for n in range(4)}
LOADER_EXTENSIONS = {"VK_KHR_portability_enumeration", "VK_LUNARG_direct_driver_loading"}
# None of these depends on the machine.
MAIN_LIMITS = """
    maxImageDimension2D maxImageDimension3D maxImageArrayLayers maxTexelBufferElements maxUniformBufferRange
    maxStorageBufferRange maxPushConstantsSize maxMemoryAllocationCount maxBoundDescriptorSets maxPerSetDescriptors
    maxPerStageDescriptorSampledImages maxDescriptorSetUniformBuffersDynamic maxPushDescriptors
    maxInlineUniformBlockSize maxVertexInputAttributes maxVertexOutputComponents maxTessellationGenerationLevel
    maxGeometryOutputVertices maxColorAttachments framebufferColorSampleCounts maxViewports maxMultiviewViewCount
    maxClipDistances maxSamplerAnisotropy subPixelPrecisionBits pointSizeRange lineWidthRange
    maxComputeWorkGroupInvocations maxComputeWorkGroupCount maxComputeSharedMemorySize subgroupSize
    minUniformBufferOffsetAlignment minStorageBufferOffsetAlignment
""".split()


def table(headings: list[str], rows: Iterable[Iterable[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |\n" for row in (headings, *rows)]
    return "".join([lines[0], "|---" * len(headings) + "|\n", *lines[1:]])


def bullets(names: Iterable[str]) -> str:
    return "".join(f"- `{name}`\n" for name in sorted(names))


def sentence(start: str, names: list[str]) -> str:
    return textwrap.fill(f"{start} {', '.join(f'`{name}`' for name in names) or 'nothing'}.", 120) + "\n"


class Driver:
    """What vulkaninfo says about it."""

    def __init__(self, build: Path) -> None:
        self.manifest = build.resolve() / "icd/scoria_icd.json"

    def vulkaninfo(self, form: str) -> str:
        environment = {"VK_DRIVER_FILES": str(self.manifest), "VK_LOADER_LAYERS_DISABLE": "~all~"}
        program = shutil.which("vulkaninfo") or sys.exit("This needs vulkaninfo (on Debian, in vulkan-tools).")
        with tempfile.NamedTemporaryFile("r") as output:
            done = subprocess.run([program, form, "-o", output.name], env=environment, capture_output=True)
            if done.returncode:
                sys.exit(f"vulkaninfo cannot run on {self.manifest}. Is it built?\n{done.stderr.decode()}")
            return output.read()

    @functools.cached_property
    def device(self) -> Any:
        return json.loads(self.vulkaninfo("--json"))["capabilities"]["device"]

    def version(self) -> str:
        version = self.device["properties"]["VkPhysicalDeviceProperties"]["apiVersion"]
        return f"Scoria reports Vulkan {version >> 22}.{version >> 12 & 0x3ff}.\n"

    def instance_extensions(self) -> str:
        names = re.findall(r"^(VK_\w+) +: extension revision", self.vulkaninfo("--summary"), re.MULTILINE)
        return bullets(set(names) - LOADER_EXTENSIONS)

    def core_features(self) -> str:
        paragraphs = []
        for version, struct in CORE_FEATURES.items():
            features = self.device["features"][struct]
            paragraphs.append(sentence(f"**Vulkan {version}:**", [name for name in features if features[name]]))
            paragraphs.append(sentence("It lacks", [name for name in features if not features[name]]))
        return "\n".join(paragraphs)

    def extension_features(self) -> str:
        rows = []
        for struct, features in self.device["features"].items():
            lacking = [f"`{name}`" for name in features if not features[name]]
            if lacking and not struct.endswith("Features"):
                rows.append((f"`{struct}`", ", ".join(lacking)))
        return table(["Structure", "Lacks"], rows)

    def limits(self) -> str:
        structs = self.device["properties"]
        values = dict(structs["VkPhysicalDeviceProperties"]["limits"])
        for struct in structs.values():
            values |= struct
        shown = {name: re.sub(r"VK_SAMPLE_COUNT_|_BIT|[][']", "", str(values[name])) for name in MAIN_LIMITS}
        return table(["Limit", "Value"], ((f"`{name}`", value) for name, value in shown.items()))


def generators(driver: Driver) -> dict[str, Callable[[], str]]:
    return {
        "options": lambda: table(
            ["Flag", "Meaning"], ((f"`{flag.usage}`", flag.meaning) for flag in launcher_manual.options())
        ),
        "settings": lambda: table(
            ["Variable", "Flag", "Meaning"],
            ((f"`{flag.variable}`", f"`{flag.usage}`", flag.meaning) for flag in launcher_manual.settings()),
        ),
        "switches": lambda: table(
            ["Variable", "Set", "Effect"],
            ((f"`{one.assignment}`", one.when, one.effect) for one in launcher_manual.switches()),
        ),
        "version": driver.version,
        "instance extensions": driver.instance_extensions,
        "device extensions": lambda: bullets(driver.device["extensions"]),
        "core features": driver.core_features,
        "extension features": driver.extension_features,
        "limits": driver.limits,
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a build folder whose driver is up to date")
    parser.add_argument("--check", action="store_true", help="change nothing, and fail if a page is out of date")
    parser.add_argument("--docs", type=Path, default=launcher_manual.ROOT / "docs", help="the folder of the pages")
    arguments = parser.parse_args()

    parts = generators(Driver(arguments.build))
    status = 0
    for page in sorted(arguments.docs.glob("*.md")):
        old = page.read_text()
        new = PART.sub(lambda match: match[1] + parts[match[2]]() + match[3], old)
        if new != old and arguments.check:
            print("".join(difflib.unified_diff(old.splitlines(True), new.splitlines(True), page.name, page.name, n=0)))
            print(f"{page} is out of date. To update it, run: tools/update_docs.py {arguments.build}")
            status = 1
        elif new != old:
            page.write_text(new)
            print(f"updated {page}")
    return status


if __name__ == "__main__":
    sys.exit(main())
