"""What every check reports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """Two figures that must lie within `tolerance` of each other."""

    name: str
    value: float
    reference: float
    tolerance: float
    detail: str

    @property
    def agrees(self) -> bool:
        return bool(abs(self.value - self.reference) <= self.tolerance)
