"""Check that what users build allows our licence, and that we ask for the oldest Rust that it needs."""

import json
import re
import subprocess
import sys
from typing import Any

# Licences that ask no more of a user than MIT or Apache-2.0 does.
PERMISSIVE = {"MIT", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "ISC", "Unicode-3.0", "Zlib"}


def is_permissive(expression: str) -> bool:
    """Evaluates an SPDX expression, in which older crates write `/` for `OR`."""
    while "(" in expression:
        expression = re.sub(r"\(([^()]*)\)", lambda group: "MIT" * is_permissive(group[1]), expression)
    choices = re.split(r" OR |/", expression)
    return any({name.strip() for name in choice.split(" AND ")} <= PERMISSIVE for choice in choices)


def built_by_users(metadata: dict[str, Any]) -> list[dict[str, Any]]:
    """Our crates and all that they depend on, but not for tests."""
    edges = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}
    reached, waiting = set(), list(metadata["workspace_members"])
    while waiting:
        package = waiting.pop()
        if package not in reached:
            reached.add(package)
            needed = [
                edge for edge in edges[package] if any(use["kind"] != "dev" for use in edge["dep_kinds"])
            ]
            waiting += [edge["pkg"] for edge in needed]
    return [package for package in metadata["packages"] if package["id"] in reached]


def rust_version(package: dict[str, Any]) -> list[int]:
    return [int(part) for part in (package["rust_version"] or "1.0").split(".")[:2]]


def main() -> int:
    command = ["cargo", "metadata", "--locked", "--all-features", "--format-version=1"]
    metadata = json.loads(subprocess.check_output(command))
    packages = built_by_users(metadata)
    faults = [
        f"{package['name']} has the licence {package['license']}"
        for package in packages
        if not is_permissive(package["license"] or "")
    ]
    newest = max((package for package in packages if package["source"]), key=rust_version)
    faults += [
        f"{package['name']} asks for Rust {package['rust_version']}, not {newest['rust_version']}"
        for package in packages
        if not package["source"] and rust_version(package) != rust_version(newest)
    ]
    print(f"{len(packages)} crates, of which {newest['name']} needs the newest Rust", *faults, sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
