"""A build hook that carries the suite's files in the wheel, for `forest-closeness init`."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# A plain forced include would also take the graphs that a checkout has downloaded.
_LEFT_OUT = {"__pycache__", "cache", "downloads"}


class SuiteHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        root = Path(self.root)
        listing = root / "algorithms/forest_closeness/cli/suite-files.txt"
        for name in listing.read_text().split():
            for path in (root / name, *(root / name).rglob("*")):
                inside = path.relative_to(root)
                if path.is_file() and not _LEFT_OUT & set(inside.parts):
                    build_data["force_include"][str(path)] = f"forest_closeness/_suite/{inside}"
