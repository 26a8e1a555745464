"""Writes the driver's entry-point prototypes, its flat feature and property structures, and the tables about them.

Usage: generate.py VK_XML EXTENSIONS_DEF NEWER_VULKAN_H OUTPUT_FOLDER
"""

import re
import sys
from pathlib import Path
from typing import Iterator

from model import FEATURES, PROPERTIES, Command, Member, Registry

MAX_EXTENSIONS_PER_COMMAND = 3


def symbol(command: Command) -> str:
    return "scoria_" + command.implementation.removeprefix("vk")


def extension_id(name: str) -> str:
    return "EXTENSION_" + name.removeprefix("VK_")


def implemented(registry: Registry) -> list[Command]:
    return [command for command in registry.commands.values() if command.name == command.implementation]


def flat_members(registry: Registry, base: str) -> list[Member]:
    """Members of one name are one fact, in whichever structures they are."""
    members = (member for struct in registry.structs[base].values() for member in struct.members)
    return list({member.name: member for member in members}.values())


def entry_points_header(registry: Registry) -> Iterator[str]:
    yield "#pragma once\n\n#include <vulkan/vulkan.h>\n"
    yield '#include "newer_vulkan.h"\n'
    for command in implemented(registry):
        prototype = f"extern __typeof__(*(PFN_{command.name})0) {symbol(command)};"
        yield f"#ifdef {command.guard}\n{prototype}\n#endif" if command.guard else prototype


def capabilities_header(registry: Registry) -> Iterator[str]:
    yield "#pragma once\n\n#include <stdbool.h>\n"
    yield '#include "newer_vulkan.h"\n'
    yield "enum extension {"
    yield from (f"    {extension_id(extension.name)}," for extension in registry.extensions)
    yield "    EXTENSION_COUNT,\n};\n\nstruct features {"
    yield from (f"    bool {member.name};" for member in flat_members(registry, FEATURES))
    yield "};\n\nstruct properties {"
    yield from (f"    {m.type} {m.name}{m.dimensions};" for m in flat_members(registry, PROPERTIES))
    yield "};"


def struct_table(registry: Registry, base: str, kind: str, flat: str) -> Iterator[str]:
    structs = registry.structs[base].values()
    for struct in structs:
        yield f"static const struct registry_member members_of_{struct.name}[] = {{"
        for member in struct.members:
            offsets = f"offsetof({struct.name}, {member.path}), offsetof({flat}, {member.name})"
            yield f"    {{{offsets}, sizeof({member.type}{member.dimensions})}},"
        yield "};"
    yield f"const struct registry_struct registry_{kind}_structs[] = {{"
    yield from (f"    {{{s.structure_type}, {len(s.members)}, members_of_{s.name}}}," for s in structs)
    yield "    {0},\n};"


def extension_tables(registry: Registry) -> Iterator[str]:
    yield "const struct registry_extension registry_extensions[EXTENSION_COUNT] = {"
    yield from (f'    {{"{e.name}", {e.version}, {str(e.is_instance).lower()}}},' for e in registry.extensions)
    yield "};\nconst char *const registry_feature_names[sizeof(struct features)] = {"
    yield from (f'    "{member.name}",' for member in flat_members(registry, FEATURES))
    yield "};"


def command_table(registry: Registry) -> Iterator[str]:
    # A build may leave out a window system, and an extension has commands for features that the device lacks.
    for command in implemented(registry):
        weak = "weak, " if command.core_minor is None else ""
        yield f'__attribute__(({weak}visibility("hidden"))) void {symbol(command)}(void);'
    yield "const struct registry_command registry_commands[] = {"
    for name, command in sorted(registry.commands.items()):
        if len(command.extensions) > MAX_EXTENSIONS_PER_COMMAND:
            raise SystemExit(f"{name} belongs to more extensions than struct registry_command holds")
        core = "REGISTRY_NOT_CORE" if command.core_minor is None else command.core_minor
        extensions = f"{len(command.extensions)}, {{{', '.join(map(extension_id, command.extensions)) or 0}}}"
        yield f'    {{"{name}", {symbol(command)}, REGISTRY_{command.level}, {core}, {extensions}}},'
    yield f"}};\nconst size_t registry_command_count = {len(registry.commands)};"


def tables_source(registry: Registry) -> Iterator[str]:
    yield '#include "registry.h"\n'
    yield from extension_tables(registry)
    yield from struct_table(registry, FEATURES, "feature", "struct features")
    yield from struct_table(registry, PROPERTIES, "property", "struct properties")
    yield from command_table(registry)


def main() -> None:
    xml_path, table_path, newer_path, folder = sys.argv[1:]
    names = ["VK_" + name for name in re.findall(r"^EXTENSION\((\w+)\)", Path(table_path).read_text(), re.MULTILINE)]
    registry = Registry(xml_path, names, Path(newer_path).read_text())
    outputs = {
        "entry_points.h": entry_points_header,
        "capabilities.h": capabilities_header,
        "registry_tables.c": tables_source,
    }
    for name, lines in outputs.items():
        Path(folder, name).write_text("\n".join(["/* Generated from vk.xml. */", *lines(registry), ""]))


if __name__ == "__main__":
    main()
