"""A job names one run, the way SimExPal files it: output/EXPERIMENT~AXIS:VALUE/INSTANCE.json."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from forest_closeness import InputError, Parameters
from forest_closeness.contract import check_integer

ROOT = Path(__file__).parents[2]
OUTPUT = ROOT / "output"
AUX = ROOT / "aux"

_AXES = {"alpha": float, "eps": float, "k": int, "ranks": int, "threads": int, "tol": float}
_DEFAULTS = {"alpha": 1.0, "ranks": 1, "threads": 1}


@dataclass(frozen=True, order=True)
class Job:
    """`variants` are SimExPal's names for the settings, such as "eps:0.05", in its order."""

    experiment: str
    instance: str
    variants: tuple[str, ...] = ()
    repetition: int = 0

    @classmethod
    def of(cls, experiment: str, instance: str, repetition: int = 0, **settings: Any) -> "Job":
        """Settings at their default are left out, so that one run has one name."""
        given = {axis: _value(axis, value) for axis, value in settings.items() if value is not None}
        names = [f"{axis}:{value}" for axis, value in given.items() if value != _DEFAULTS.get(axis)]
        return cls(experiment, instance, tuple(sorted(names)), repetition)

    @classmethod
    def from_record_path(cls, path: Path) -> "Job | None":
        if not (file := re.fullmatch(r"([\w-]+)\.json(?:\[(\d+)\])?", path.name)):
            return None
        experiment, _, variants = path.parent.name.partition("~")
        return cls(experiment, file[1], tuple(filter(None, variants.split(","))), int(file[2] or 0))

    @property
    def settings(self) -> dict[str, Any]:
        """Every axis's value, defaults included, and the seed."""
        given = (variant.partition(":")[::2] for variant in self.variants)
        values = {axis: _value(axis, value) for axis, value in given}
        return {**dict.fromkeys(_AXES), **_DEFAULTS, **values, "seed": self.repetition + 1}

    def parameters(self, comm: Any = None) -> Parameters:
        settings = self.settings
        check_integer("ranks", settings["ranks"], 1, 1 << 20)
        shared = {name: settings[name] for name in ("alpha", "seed", "threads", "tol")}
        return Parameters(epsilon=settings["eps"], comm=comm, **shared)

    def output(self, extension: str) -> Path:
        return OUTPUT / self._file(extension)

    def aux(self, extension: str) -> Path:
        return AUX / self._file(extension)

    def _file(self, extension: str) -> str:
        folder = "~".join([self.experiment, ",".join(self.variants)]).rstrip("~")
        repetition = f"[{self.repetition}]" if self.repetition else ""
        return f"{folder}/{self.instance}.{extension}{repetition}"

    def __str__(self) -> str:
        return self._file("").replace(f"{self.instance}.", self.instance)


def _value(axis: str, value: Any) -> Any:
    if axis not in _AXES:
        raise InputError(f"unknown variant axis {axis!r}; the axes are {', '.join(_AXES)}")
    try:
        return _AXES[axis](value)
    except ValueError:
        raise InputError(f"{value!r} is no valid value for {axis}") from None
