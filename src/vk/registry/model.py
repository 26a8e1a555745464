"""Reads the part of vk.xml that the driver implements: its core versions and the extensions of its table."""

import re
import xml.etree.ElementTree as ET
from dataclasses import dataclass, field, replace
from typing import Iterator, Optional

CORE_MINOR_VERSIONS = range(4)
FEATURES = "VkPhysicalDeviceFeatures2"
PROPERTIES = "VkPhysicalDeviceProperties2"
# The Vulkan 1.0 structures that those two wrap; their members count as the wrapper's own.
NESTED_STRUCTS = {"VkPhysicalDeviceFeatures", "VkPhysicalDeviceProperties", "VkPhysicalDeviceLimits"}
# A member that repeats another structure's under a different name.
SYNONYMS = {
    "supportedStages": "subgroupSupportedStages",
    "supportedOperations": "subgroupSupportedOperations",
    "quadOperationsInAllStages": "subgroupQuadOperationsInAllStages",
}
LEVELS = {
    "VkInstance": "INSTANCE",
    "VkPhysicalDevice": "PHYSICAL_DEVICE",
    "VkDevice": "DEVICE",
    "VkQueue": "DEVICE",
    "VkCommandBuffer": "DEVICE",
}


@dataclass
class Extension:
    name: str
    version: int
    is_instance: bool = False


@dataclass
class Command:
    name: str
    implementation: str  # the name, among its aliases, that the driver defines
    level: str
    guard: Optional[str]  # the macro without which Vulkan's headers do not declare it
    core_minor: Optional[int] = None
    extensions: list[str] = field(default_factory=list)


@dataclass
class Member:
    path: str  # within its structure
    name: str  # within the flat structure
    type: str
    dimensions: str


@dataclass
class Struct:
    name: str
    structure_type: str
    members: list[Member]


def for_vulkan(parent: ET.Element, path: str) -> Iterator[ET.Element]:
    """The elements at `path`, without those that only Vulkan SC has."""
    return (element for element in parent.findall(path) if "vulkan" in element.get("api", "vulkan").split(","))


def name_of(element: ET.Element) -> str:
    return element.get("name") or element.findtext("name") or element.findtext("proto/name") or ""


class Registry:
    def __init__(self, xml_path: str, extension_names: list[str], newer_header: str) -> None:
        self.extensions: list[Extension] = []
        self.commands: dict[str, Command] = {}
        self.structs: dict[str, dict[str, Struct]] = {FEATURES: {}, PROPERTIES: {}}

        root = ET.parse(xml_path).getroot()
        self._types = {name_of(element): element for element in for_vulkan(root, "types/type")}
        self._commands = {name_of(element): element for element in for_vulkan(root, "commands/command")}
        self._implementations: dict[str, str] = {}
        self._guards = {name_of(element): element.get("protect") for element in root.findall("platforms/platform")}
        self._available = {f"VK_VERSION_1_{minor}" for minor in CORE_MINOR_VERSIONS} | set(extension_names)

        for minor in CORE_MINOR_VERSIONS:
            for version in for_vulkan(root, f"feature[@number='1.{minor}']"):
                for command in self._require(version):
                    command.core_minor = minor
        for name in extension_names:
            element = root.find(f"extensions/extension[@name='{name}']")
            if element is not None and "vulkan" in element.get("supported", "").split(","):
                self._add_extension(element)
            else:
                self._add_newer_extension(name, newer_header)

    def _holds(self, condition: str) -> bool:
        """Evaluates a dependency, in which `+` is and, `,` is or, and both group from the left."""
        condition = re.sub(r"[\w:]+", lambda name: str(int(name[0] in self._available)), condition)
        while len(condition) > 1:
            condition = re.sub(r"\((\d)\)", r"\1", condition)
            condition = re.sub(
                r"(?<![+,])(\d)([+,])(\d)", lambda m: (min if m[2] == "+" else max)(m[1], m[3]), condition, count=1
            )
        return condition != "0"

    def _require(self, owner: ET.Element) -> list[Command]:
        """Adds what a core version or an extension consists of, and returns the commands whose conditions hold.

        The others get a prototype, since an older vk.xml may lack the condition, but nothing enables them.
        """
        commands = []
        guard = self._guards.get(owner.get("platform", ""))
        for block in for_vulkan(owner, "require"):
            declared = [self._add_command(name_of(element), guard) for element in for_vulkan(block, "command")]
            if all(self._holds(block.get(key, "")) for key in ("depends", "feature", "extension")):
                commands += declared
                for element in for_vulkan(block, "type"):
                    self._add_struct(name_of(element))
        return commands

    def _add_extension(self, element: ET.Element) -> None:
        name = name_of(element)
        version = next(enum for enum in element.iter("enum") if name_of(enum).endswith("_SPEC_VERSION"))
        self.extensions.append(Extension(name, int(version.attrib["value"]), element.get("type") == "instance"))
        for command in self._require(element):
            if name not in command.extensions:
                command.extensions.append(name)

    def _add_newer_extension(self, name: str, header: str) -> None:
        block = re.search(rf"#ifndef {name}\n.*?_SPEC_VERSION (\d+)(.*?)#endif", header, re.DOTALL)
        if not block:
            raise SystemExit(f"{name} is neither in vk.xml nor in newer_vulkan.h")
        self.extensions.append(Extension(name, int(block[1])))
        for struct, structure_type, body in re.findall(r"struct (\w+) {.*?/\* (\w+) \*/(.*?)}", block[2], re.DOTALL):
            members = [Member(member, member, kind, "") for kind, member in re.findall(r"(\w+) (\w+);", body)]
            base = FEATURES if "_FEATURES" in structure_type else PROPERTIES
            self.structs[base][struct] = Struct(struct, structure_type, members)
        for alias, original in re.findall(r"/\* (vk\w+) is (vk\w+)\. \*/", block[2]):
            self.commands[alias] = replace(self.commands[original], name=alias, extensions=[name])

    def _add_command(self, name: str, guard: Optional[str]) -> Command:
        # The first name that is met gets the implementation, so a promotion in a newer vk.xml renames nothing.
        original = self._commands[name].get("alias", name)
        implementation = self._implementations.setdefault(original, name)
        level = LEVELS.get(self._commands[original].findtext("param/type", ""), "GLOBAL")
        return self.commands.setdefault(name, Command(name, implementation, level, guard))

    def _add_struct(self, name: str) -> None:
        element = self._types[name]
        if "alias" in element.attrib:
            self._add_struct(element.attrib["alias"])
            return
        for base, structs in self.structs.items():
            if base == name or base in element.get("structextends", "").split(","):
                structs[name] = Struct(name, element.findall("member")[0].attrib["values"], self._members(element, ""))

    def _members(self, struct: ET.Element, prefix: str) -> list[Member]:
        members = []
        for element in for_vulkan(struct, "member"):
            name, member_type = name_of(element), element.findtext("type", "")
            if member_type in NESTED_STRUCTS:
                members += self._members(self._types[member_type], f"{prefix}{name}.")
            elif name not in ("sType", "pNext"):
                text = "".join((part.text or "") + (part.tail or "") for part in element if part.tag != "comment")
                dimensions = "".join(re.findall(r"\[\w+\]", text))
                members.append(Member(prefix + name, SYNONYMS.get(name, name), member_type, dimensions))
        return members
