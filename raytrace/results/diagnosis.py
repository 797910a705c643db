"""Warnings about a result that is probably not what its author meant."""

from raytrace.results.flux import FluxMap
from raytrace.results.ledger import Ledger
from raytrace.shapes.plant import Plant

_NEXT_TO_NOTHING = 1e-4
_TRUNCATION_WORTH_A_WARNING = 1e-3

_ADVICE = {
    "cosine": "the mirrors face away from the sun; check their normals and the sun's angles",
    "shading": "the mirrors are in shade; check for an object between them and the sun, or set casts_shadow = false",
    "optics_absorption": "the mirrors absorb it; check their reflectivity",
    "blocking": "something stands between the mirrors and the receiver",
    "attenuation": "the air takes it; check the atmosphere's coefficients and their units",
    "spillage": "the light misses it; check the aim point, the focal length and the receiver's position",
    "receiver_reflection": "it reflects all that it gets; check its absorptivity",
    "truncated": "the rays end at trace.max_bounces before they reach it",
}


def diagnose(plant: Plant, power: Ledger, maps: dict[str, FluxMap]) -> list[str]:
    """One sentence for each thing that looks wrong."""
    warnings = []
    targets = [flux for flux in maps.values() if flux.role in ("receiver", "probe")]
    available = power.available.value
    if not targets:
        warnings.append('The scene has no object with role = "receiver" or "probe", so there is no flux map.')
    elif _most_received(targets) <= _NEXT_TO_NOTHING * available and not _unlit_on_purpose(plant):
        amount = "almost nothing" if _most_received(targets) else "nothing"
        warnings.append(f"The receiver gets {amount}: {_cause(plant, power)}.")
    for flux in targets:
        front, back = (flux.flux("incident", side) @ flux.elements.areas for side in ("front", "back"))
        if flux.role == "receiver" and back > max(10 * front, 0.1 * available):
            warnings.append(f"{flux.name} is lit from behind; is its normal the wrong way round?")
    if power.truncated.value > _TRUNCATION_WORTH_A_WARNING * available:
        share, limit = power.truncated.value / available, plant.scene.trace.max_bounces
        warnings.append(f"{share:.2%} of the power was truncated after {limit} bounces; raise trace.max_bounces.")
    return warnings


def _unlit_on_purpose(plant: Plant) -> bool:
    """Whether a thermal table is to be solved with no light, under its stated loads or for its losses."""
    return plant.scene.thermal is not None and plant.is_dark


def _most_received(targets: list[FluxMap]) -> float:
    return max(getattr(flux, flux.main_quantity).value for flux in targets)


def _cause(plant: Plant, power: Ledger) -> str:
    if plant.sun[2] < -1e-12:
        return "the sun is below the horizon; check its zenith angle, or the time and its offset from UTC"
    if plant.is_dark:
        return "all lamps are off" if plant.lights else "the DNI is zero"
    if power.available.value == 0:
        return "the scene has no collector, and no sunlight falls on it directly; check the roles and casts_shadow"
    # The culprit is the first loss that takes nearly all that is left.
    left = power.available.value
    for term, advice in _ADVICE.items():
        loss = getattr(power, term).value
        if loss > 0.95 * left:
            return advice
        left -= loss
    return _ADVICE["spillage"]
