"""The search for the best aperture, its confirmation, and its report."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from raytrace.arrays import Floats
from raytrace.errors import InputError
from raytrace.studies.aperture.balance import AMBIENT_C, Balance, Judge
from raytrace.studies.aperture.cavity import Cavity, Design
from raytrace.studies.aperture.charts import draw
from raytrace.studies.aperture.search import Range, search
from raytrace.studies.outcome import Finding, StudyOutcome
from raytrace.studies.repeats import mean_of, own_seed

_FRESH_SEEDS = 4
_VARIABLES = {"diameter": "m", "tilt_deg": "deg", "depth": "m"}
_COLUMNS = ("intercept", "spillage", "reflection", "thermal_loss", "net")


@dataclass
class Trials:
    """The designs traced so far, all with the scene's seed."""

    judge: Judge
    solved: dict[Design, Balance] = field(default_factory=dict)
    failed: dict[Design, str] = field(default_factory=dict)

    def net(self, designs: Sequence[Design]) -> Floats:
        """The net yield of each; NaN where the thermal table has no solution."""
        new = [design for design in designs if design not in self.solved and design not in self.failed]
        for design, found in zip(new, self.judge.balances(new, self.judge.cavity.scene.trace.seed), strict=True):
            if isinstance(found, str):
                self.failed[design] = found
            else:
                self.solved[design] = found
        if not self.solved:
            raise InputError(self.failed[designs[-1]])
        return np.array([self.solved[design].net if design in self.solved else np.nan for design in designs])


def study_aperture(judge: Judge, ranges: Mapping[str, Range], points: int) -> StudyOutcome:
    """Search the `ranges` in scans of so many `points`, and compare the best design with the scene as given."""
    cavity, trials = judge.cavity, Trials(judge)
    scans, settled = search(trials.net, cavity.given, ranges, points)
    best, curve = scans[-1].best, [trials.solved[design] for design in scans[-1].designs]
    if not any(balance.absorbed for balance in curve):
        raise InputError(f"objects.{cavity.name}: no light reaches a receiver with any aperture")
    findings = {name: Finding(getattr(best, name), unit) for name, unit in _VARIABLES.items() if name in ranges}
    confirmed, warnings = _confirm(judge, best)
    warnings += _at_bounds(cavity, best, ranges)
    if not settled:
        warnings.append("The search had not settled when it ended; give narrower ranges or more rays.")
    if trials.failed:
        design, cause = next(iter(trials.failed.items()))
        warnings.append(
            f"{len(trials.failed)} of the designs have no thermal solution and are left out, "
            f"such as that of {design.diameter:.3g} m: {cause}"
        )
    if judge.wall_temperature_C is not None:
        warnings.append(
            f"The thermal loss is only the radiation of a black aperture at {judge.wall_temperature_C:g} °C to "
            f"surroundings at {AMBIENT_C:g} °C. Convection and conduction need a thermal table."
        )
    table = {"diameter": scans[-1].x} | {key: np.array([getattr(row, key) for row in curve]) for key in _COLUMNS}
    suffix = "_Wh" if judge.weather else ""
    return StudyOutcome(
        "optimise aperture",
        findings | confirmed,
        {"aperture": {key + suffix * (key in _COLUMNS[1:]): column for key, column in table.items()}},
        draw(scans, table, judge.unit),
        cavity.with_design(best),
        warnings,
    )


def _confirm(judge: Judge, best: Design) -> tuple[dict[str, Finding], list[str]]:
    """Trace both designs with seeds that the search has not seen, so that its luck does not count as gain."""
    seeds = [own_seed(judge.cavity.scene.trace.seed, number) for number in range(_FRESH_SEEDS)]
    designs = list(dict.fromkeys([best, judge.cavity.given]))
    found = [judge.balances(designs, seed) for seed in seeds]
    if failure := next((pair[0] for pair in found if isinstance(pair[0], str)), None):
        raise InputError(f"with the best aperture, of {best.diameter:.3g} m: {failure}")
    ours, given = ([pair[k] for pair in found if isinstance(pair[k], Balance)] for k in (0, -1))

    def column(balances: Sequence[object], key: str) -> Floats:
        return np.array([getattr(balance, key) for balance in balances])

    net = column(ours, "net")
    findings = {"intercept": mean_of(100 * column(ours, "intercept"), "%")}
    findings |= {key: mean_of(column(ours, key), judge.unit) for key in _COLUMNS[1:]}
    warnings = list(getattr(ours[0], "warnings", ()))
    if net.mean() <= 0:
        warnings.append("Even the best aperture loses all that it gains.")
    if len(given) < len(ours):
        return findings, [*warnings, "The scene as given has no thermal solution, so no gain is stated."]
    before = column(given, "net")
    findings |= {"net_as_given": mean_of(before, judge.unit), "gain": mean_of(net - before, judge.unit)}
    if before.min() > 0:
        findings["relative_gain"] = mean_of(100 * (net / before - 1), "%")
    if findings["gain"].value < 0:
        warnings.append("The scene as given yields more; it lies outside the ranges, or the gain is within the noise.")
    return findings, warnings


def _at_bounds(cavity: Cavity, best: Design, ranges: Mapping[str, Range]) -> Iterator[str]:
    for name, bounds in ranges.items():
        value = getattr(best, name)
        if name == "diameter" and value == cavity.widest:
            yield (
                f"The best diameter lies at a bound: the aperture cannot exceed the {cavity.shape.diameter:g} m of "
                f"{cavity.name}. A wider cavity may yield more."
            )
        elif value in bounds:
            yield f"The best {name} lies at a bound of its range, {value:.4g}. A wider range may yield more."
