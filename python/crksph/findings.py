"""Errors against a problem's `solution`, and its `measures`."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from . import _structs
from ._library import PathLike, encoded, library
from ._signals import held_interrupt


class Norms(NamedTuple):
    l1: float
    l2: float
    linf: float


@dataclass(frozen=True)
class Findings:
    time: float
    errors: dict[str, Norms]
    """Of density, velocity, pressure and internal_energy. Empty if the problem has no solution."""
    measures: dict[str, float]


def collect(function: Any, subject: Any) -> list[Findings]:
    reports = []

    def keep(pointer: Any, _: Any) -> None:
        found = pointer.contents
        names = ("density", "velocity", "pressure", "internal_energy") if found.has_solution else ()
        measures = {measure.name.decode(): measure.value for measure in found.measures[: found.measure_count]}
        reports.append(Findings(found.time, {name: Norms(*getattr(found, name)) for name in names}, measures))

    with held_interrupt():
        function(subject, _structs.Report(keep), None)
    return reports


def verify(directory: PathLike) -> list[Findings]:
    """For each snapshot of a run."""
    return collect(library.crksph_verify, encoded(directory))
