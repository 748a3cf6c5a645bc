"""A line's scatter as the precision of its readings, where none was stated or the stated one is refuted."""

from collections.abc import Mapping, Sequence

import numpy as np

from reduce.reduction.layout import Layout
from reduce.reduction.ledger import Ledger
from reduce.reduction.lines import HeldLine
from reduce.reduction.noise import Noise
from reduce.reduction.signals import Signal
from reduce.uncertainty.sources import Source


def add_line_scatter(
    readings: Sequence[Signal], layout: Layout, lines: Mapping[str, HeldLine], noise: Noise, ledger: Ledger
) -> None:
    """A reading takes the scatter of its own duct's line. One with no precision at all borrows another's."""
    homes = [
        list(dict.fromkeys(layout.nearest[layout.taps.index(tap)] for tap in signal.slot.ends or () if tap))
        for signal in readings
    ]
    unknown = noise.stated.total + noise.sampled.total == 0
    for index, signal in enumerate(readings):
        alike = [
            other
            for other, peer in enumerate(readings)
            if peer.slot.channel.instrument == signal.slot.channel.instrument
        ]
        lenders = [duct for other in alike for duct in homes[other] if duct not in homes[index]]
        waiting = signal.present.copy()
        for duct in dict.fromkeys(homes[index] + lenders):
            line = lines[duct]
            takes = waiting & (line.dof > 0) & (unknown[:, index] | (duct in homes[index]))
            waiting &= ~takes
            if (takes & line.by_scatter).any():
                _replace(index, signal, duct, line, takes & line.by_scatter, noise, ledger)
        if (waiting & unknown[:, index]).any():
            ledger.exact[f"precision of {signal.parts[0].instrument or signal.slot.label}"] = None


def _replace(
    index: int, signal: Signal, duct: str, line: HeldLine, where: np.ndarray, noise: Noise, ledger: Ledger
) -> None:
    slopes = noise.slopes[index]
    for effect in list(ledger.effects.values()):
        if (
            effect.source.kind == "precision"
            and not effect.source.sample
            and set(effect.shifts) <= set(slopes)
        ):
            ledger.silence(effect.source.id, where)
    deviation = np.sqrt(line.extra + noise.stated.total[:, index]) * where
    sensors = [name for part in signal.parts for name in part.sensors]
    reach = sum(slopes[name] ** 2 for name in sensors)
    source = Source(
        f"scatter.{duct}.{signal.slot.key}",
        f"scatter about the line in {duct}",
        "precision",
        "from the residuals",
        signal.parts[0].instrument or "pressure readings",
        sample=f"line.{duct}",
        unit="Pa",
    )
    shifts = {name: deviation * slopes[name] / np.where(reach > 0, reach, np.inf) for name in sensors}
    ledger.add_effect(source, shifts, np.where(where, line.scatter_dof, np.inf), deviation)
