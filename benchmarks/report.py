"""The table's rows."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    what: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    def __str__(self):
        target = f"≤ {self.at_most:g}" if self.at_most is not None else f"≥ {self.at_least:g}" if self.at_least else ""
        is_missed = (self.at_most is not None and self.value > self.at_most) or self.value < (self.at_least or 0)
        digits = 0 if self.value >= 100 or isinstance(self.value, int) else 1 if self.value >= 10 else 2
        measured = f"{self.value:,.{digits}f} {self.unit}".strip()
        return f"| {self.what:<68} | {measured:>16} | {target + (' **missed**' if is_missed else ''):<18} |"


HEAD = f"| {'What':<68} | {'Measured':>16} | {'Target':<18} |\n|{'-' * 70}|{'-' * 17}:|{'-' * 20}|"
