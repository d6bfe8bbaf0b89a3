"""The settings of a printer, as `export` takes them."""

from dataclasses import dataclass

from ridge_explorer import checks

NOZZLE_MM = 0.4
SPEED_MM_S = 5.0


@dataclass(frozen=True)
class Printer:
    """Each is the argument of `export` of its name. A film may lower the default height."""

    nozzle_mm: float = NOZZLE_MM
    layer_height_mm: float | None = None
    speed_mm_s: float = SPEED_MM_S
    syringe_mm: float | None = None

    def __post_init__(self) -> None:
        nozzle = checks.real("nozzle_mm", self.nozzle_mm, 0.01, 10)
        speed = checks.real("speed_mm_s", self.speed_mm_s, 0.01, 1000)
        checks.store(self, nozzle_mm=nozzle, speed_mm_s=speed)
        if (height := self.layer_height_mm) is not None:
            why = ", since a bead is no higher than the nozzle is wide"
            height = checks.real("layer_height_mm", height, 0.001, nozzle, unit=why)
            checks.store(self, layer_height_mm=height)
        if self.syringe_mm is not None:
            checks.store(self, syringe_mm=checks.real("syringe_mm", self.syringe_mm, 0.1, 100))
