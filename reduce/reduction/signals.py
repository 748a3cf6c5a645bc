"""Channels joined to the data: each slot becomes a function of the inputs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from reduce.arrays import Array
from reduce.errors import DataError, ReduceError, RigError, suggest
from reduce.reduction.calibration import Curve, calibration_curve
from reduce.reduction.ledger import Ledger
from reduce.reduction.reading_units import reading_unit
from reduce.reduction.sensors import Sensor, standard_deviation, stated_effects, stated_source
from reduce.reduction.slots import HEAD, Slot, number_request, text_request
from reduce.rig.channel import ByRow, Channel
from reduce.rig.instrument import Instrument
from reduce.rig.model import Rig
from reduce.sampling.points import Points, Zero
from reduce.uncertainty.propagation import Values
from reduce.uncertainty.sources import Z95, Effect, Source
from reduce.units import Unit, parse_unit

Function = Callable[[Values], Array]
_PLAIN = Instrument.model_construct()


@dataclass(frozen=True)
class Part:
    """A channel at the points where one instrument read it. `function` is finite even where it did not."""

    function: Function
    kind: str
    present: Array
    instrument: str
    sensors: tuple[str, ...]  # the inputs that hold its readings
    zeros: tuple[str, ...] = ()  # and those that hold its zero
    static: bool = False  # it reads static pressure, so the heights of its taps count


@dataclass(frozen=True)
class Signal:
    slot: Slot
    parts: tuple[Part, ...]
    present: Array
    gaps: Array | None  # NaN where there is no reading and 0 elsewhere; None where nothing is missing

    @property
    def kind(self) -> str:
        return self.parts[0].kind

    def gather(self, value_of: Callable[[Part], Array], gaps: bool = True) -> Array:
        total = value_of(self.parts[0])
        for part in self.parts[1:]:
            total = np.where(part.present, value_of(part), total)
        return total + self.gaps if gaps and self.gaps is not None else total

    def __call__(self, x: Values) -> Array:
        return self.gather(lambda part: part.function(x))


Signals = Mapping[str, Signal]


@dataclass
class Binder:
    """Binds slots one by one. A column that two slots read is one input, so its errors are shared."""

    rig: Rig
    points: Points
    ledger: Ledger
    sensors: dict[str, Sensor] = field(default_factory=dict)
    precision: dict[str, list[Effect]] = field(default_factory=dict)  # as stated for one reading, by sensor

    def bind(self, slot: Slot) -> Signal | None:
        """None for a tap that a pattern of columns does not include."""
        requests = [number_request(self.rig, slot, column) for column in slot.channel.columns]
        if not all(request in self.points.series for request in requests):
            return None
        try:
            parts = tuple(self._part(slot, name, rows) for name, rows in self._instruments(slot).items())
        except ReduceError as error:
            raise (error if isinstance(error, DataError) else RigError(*error.args)).at(
                place=slot.key
            ) from None
        if slot.kinds != HEAD and len({part.kind for part in parts}) > 1:
            raise RigError(
                "its instruments read different quantities", "Use a rig file for each.", place=slot.key
            )
        present = np.logical_or.reduce([part.present for part in parts])
        return Signal(slot, parts, present, None if present.all() else np.where(present, 0.0, np.nan))

    def _instruments(self, slot: Slot) -> dict[str, Array]:
        """Each instrument that reads the slot, with the points at which it does."""
        stated = slot.channel.instrument
        if not isinstance(stated, ByRow):
            return {stated or "": np.ones(self.ledger.points, dtype=bool)}
        names = np.array(self.points.texts[text_request(slot, stated)])
        for point, name in enumerate(names.tolist()):
            if name not in self.rig.instrument:
                cause = f'{self.points.origins[point]} names the instrument "{name}", but there is none'
                raise DataError(cause, suggest(name, self.rig.instrument))
        return {name: names == name for name in dict.fromkeys(names.tolist())}

    def _read(
        self, slot: Slot, channel: Channel, name: str, rows: Array, unit: Unit | None = None
    ) -> list[Sensor]:
        """The sensors of the slot's channel or, given the channel's `unit`, of its zero."""
        is_zero, ones = unit is not None, np.ones(self.ledger.points)
        if channel.value:
            return [self._value(slot, channel, name, rows, unit)]
        sensors, calibration = [], self.rig.instrument.get(name, _PLAIN).calibration
        for column in channel.columns:
            request = number_request(self.rig, slot, column, is_zero)
            series = self.points.series[request]
            read = rows & np.isfinite(series.mean)
            if unit is None or not (channel.unit or series.unit):
                own = unit or reading_unit(slot, series, read, calibration, self.points, self.ledger)
            else:
                own = parse_unit(str(channel.unit or series.unit), unit.kind)
            mean = np.where(read, own.to_si(series.mean), np.nan)
            shown = series.header + (
                f" at {request.tap}" if request.tap and "{tap}" not in str(column) else ""
            )
            key = f"column.{str(column).replace('{tap}', str(request.tap))}.{request.tap or ''}.{name}"
            sensors.append(
                Sensor(key, shown, own, mean, series.count, series.deviation * own.scale, name, request)
            )
        for sensor in sensors:
            parse_unit(sensor.unit.text, sensors[0].unit.kind)
        if not channel.repeats:
            return sensors
        repeats = np.column_stack([sensor.mean for sensor in sensors])
        count = np.isfinite(repeats).sum(axis=1)
        mean = np.nansum(repeats, axis=1) / np.where(count > 0, count, np.nan)
        squares = np.nansum((repeats - mean[:, None]) ** 2, axis=1)
        deviation = np.sqrt(squares / np.where(count > 1, count - ones, np.nan))
        first, label = sensors[0], f"{slot.label} ({sensors[0].label} to {sensors[-1].label})"
        return [
            Sensor(f"repeats.{first.name}", label, first.unit, mean, count, deviation, name, None, repeats)
        ]

    def _value(self, slot: Slot, channel: Channel, name: str, rows: Array, zero_in: Unit | None) -> Sensor:
        quantity = channel.value
        assert quantity is not None
        key, label, unit, value, width = (
            slot.key,
            slot.label,
            quantity.unit,
            quantity.value,
            quantity.half_width,
        )
        if zero_in is not None:  # one zero serves every tap of an entry, or every channel of an instrument
            entry = slot.key.removesuffix(f".{slot.tap}")
            key, label = (
                (f"{entry}.zero", f"zero of {label}")
                if slot.channel.zero
                else (f"instrument.{name}.zero", f"{name} zero")
            )
            if not unit.text:
                unit, value, width = (
                    zero_in,
                    zero_in.to_si(value),
                    None if width is None else width * zero_in.scale,
                )
            if unit.kind == "temperature":
                value = value - unit.offset
        source = Source(key, label, "bias", quantity.text, name or label, unit=unit.text)
        if width is not None:
            self.ledger.add_effect(source, {key: width / Z95}, u=width / Z95 / unit.scale)
        elif not name or zero_in is not None:
            self.ledger.exact[label] = None
        ones = np.ones(self.ledger.points)
        return Sensor(
            key,
            label,
            unit,
            value * ones if zero_in else np.where(rows, value, np.nan),
            ones,
            ones * np.nan,
            name,
        )

    def _register(self, sensor: Sensor, curve: Curve | None, biased: bool = True) -> None:
        if sensor.name in self.sensors:
            return
        self.sensors[sensor.name] = sensor
        self.ledger.add_input(sensor.name, sensor.mean)
        self.precision[sensor.name] = stated_effects(self.rig, sensor, curve, self.ledger, "precision")
        for effect in stated_effects(self.rig, sensor, curve, self.ledger, "bias") if biased else ():
            self.ledger.add_effect(effect.source, effect.shifts, effect.dof, effect.u)

    def _part(self, slot: Slot, name: str, rows: Array) -> Part:
        channel, instrument = slot.channel, self.rig.instrument.get(name, _PLAIN)
        sensors = self._read(slot, channel, name, rows)
        curves = [
            instrument.calibration
            and calibration_curve(name, instrument.calibration, sensor.unit, self.ledger)
            for sensor in sensors
        ]
        unit = curves[0].unit if curves[0] else sensors[0].unit
        self._check_kind(slot, instrument, unit)
        read = np.array([np.isfinite(sensor.mean) for sensor in sensors])
        if channel.legs:
            weights, present = np.array([[1.0], [1.0 if channel.add_legs else -1.0]]), read.all(axis=0)
        else:
            weights, present = read / np.maximum(read.sum(axis=0), 1), read.any(axis=0)
        for sensor, curve, has in zip(sensors, curves, read, strict=True):
            self._register(sensor, curve)
            self._check_range(sensor, instrument, curve)
            self._flag_gap(sensor, present & ~has)
        self._add_position_errors(slot, sensors[0])
        if not instrument.biases and not instrument.standard and not channel.value:
            self.ledger.exact[f"bias of {name or slot.label}"] = None

        def shown(x: Values, raw: list[Array]) -> Array:
            values = [
                curve.at(x, value) if curve else value for curve, value in zip(curves, raw, strict=True)
            ]
            return (
                values[0]
                if len(values) == 1
                else sum(w * value for w, value in zip(weights, values, strict=True))
            )

        names = tuple(sensor.name for sensor in sensors)
        logged = [self.points.series[sensor.request].zero if sensor.request else None for sensor in sensors]
        if all(logged):
            zeros = tuple(
                self._logged_zero(sensor, zero) for sensor, zero in zip(sensors, logged, strict=True) if zero
            )

            def levelled(x: Values) -> Array:
                return shown(x, [x[key] for key in names]) - shown(x, [x[key] for key in zeros])

            return Part(
                levelled, unit.kind, present, name, names, zeros
            )  # a reading at no flow takes gravity out too
        zero, zeros, has_zero = self._zero(slot, name, rows, sensors[0].unit, curves[0])

        def corrected(x: Values) -> Array:
            value = shown(x, [x[key] for key in names])
            return value - zero(x) if zero else value

        return Part(
            corrected, unit.kind, present & has_zero, name, names, zeros, self._is_static(slot, instrument)
        )

    def _is_static(self, slot: Slot, instrument: Instrument) -> bool:
        sloping = any(duct.slope for duct in self.rig.duct)
        if sloping and slot.ends and not slot.ends[1] and not instrument.is_column and not instrument.reads:
            raise RigError(
                "the rig slopes, so it matters where this sensor stands",
                'Give its instrument reads = "static" if each sensor is at its own tap, or reads = "piezometric" '
                "if all stand at one level, on lines full of the working fluid.",
            )
        return instrument.reads == "static"

    def _zero(
        self, slot: Slot, name: str, rows: Array, raw: Unit, curve: Curve | None
    ) -> tuple[Function | None, tuple[str, ...], Array]:
        """The stated zero. The instrument's bias stays out of it: a zero does not remove a scale's non-linearity."""
        channel = slot.channel.zero or self.rig.instrument.get(name, _PLAIN).zero
        if channel is None:
            return None, (), rows
        sensor, *others = self._read(slot, channel, name, rows, raw)
        if others or sensor.unit.kind not in (raw.kind, curve and curve.unit.kind):
            raise RigError(
                f"the zero is not one {raw.kind}", f"Give one value or column, in {raw.text or 'no unit'}."
            )
        if channel.value:
            self.ledger.add_input(sensor.name, sensor.mean)
        else:
            self._register(sensor, curve, biased=False)
        through = curve if curve and sensor.unit.kind == raw.kind != "temperature" else None
        key = sensor.name
        return (lambda x: through.at(x, x[key]) if through else x[key]), (key,), np.isfinite(sensor.mean)

    def _logged_zero(self, sensor: Sensor, zero: Zero) -> str:
        key = self.ledger.add_input(f"{sensor.name}.zero", sensor.unit.to_si(zero.mean @ zero.weights))
        for period, (u, weights) in enumerate(zip(zero.u, zero.weights, strict=True)):
            name, size = f"zero of {sensor.label}", "from the log at no flow"
            source = Source(
                f"{key}.{period + 1}", name, "bias", size, sensor.instrument, unit=sensor.unit.text
            )
            self.ledger.add_effect(source, {key: u * weights * sensor.unit.scale}, u=u)
        return key

    def _add_position_errors(self, slot: Slot, sensor: Sensor) -> None:
        """[taps] uncertainty serves every position that states none of its own."""
        own = slot.channel.instrument or (slot.channel.value and slot.channel.value.half_width is not None)
        if not slot.key.startswith("taps.at.") or own:
            return
        for index, error in enumerate(self.rig.taps.uncertainty):
            try:
                scale, u = parse_unit(error.extent.unit, "length").scale, standard_deviation(error)
            except ReduceError as fault:
                raise fault.at(place="taps.uncertainty") from None
            source = stated_source(error, f"{slot.key}.{index + 1}", slot.label, "bias", slot.label)
            self.ledger.add_effect(source, {sensor.name: u * scale}, error.dof or np.inf, u)
            self.ledger.exact.pop(slot.label, None)

    def _check_kind(self, slot: Slot, instrument: Instrument, unit: Unit) -> None:
        parse_unit(unit.text, *slot.kinds)
        if slot.kinds != HEAD or slot.key == "flow.meter.at":
            return
        if unit.kind == "length" and not instrument.is_column:
            raise RigError(
                f"the readings are lengths ({unit.text}), but of no stated liquid",
                'Name an instrument with kind = "piezometer" or "manometer", or use a pressure unit such as mmH2O.',
            )
        if unit.kind == "pressure" and instrument.is_column:
            self.ledger.flag_run(
                "conventional_pressure",
                f"A {instrument.kind} is read in {unit.text}, a conventional pressure, so no allowance was made for "
                "its liquid, its incline or the fluid above it. If the readings are lengths of liquid, give a "
                'length unit such as "mm".',
            )

    def _check_range(self, sensor: Sensor, instrument: Instrument, curve: Curve | None) -> None:
        if instrument.range is None:
            return
        low, high = instrument.range
        value = (
            curve.at(self.ledger.nominal, sensor.mean)
            if curve and curve.unit.kind == high.unit.kind
            else sensor.mean
        )
        if high.unit.kind not in (sensor.unit.kind, curve and curve.unit.kind):
            raise RigError(
                f'the range of "{sensor.instrument}" is not a {sensor.unit.kind}',
                "Write it in the unit of the readings.",
            )
        self.ledger.flag_points(
            (value >= high.value) | (value < low.value - 0.05 * (high.value - low.value)),
            "instrument_out_of_range",
            lambda point: (
                f"{sensor.label} reads {high.unit.from_si(value[point]):.4g} {high.unit.text}, at or beyond the "
                f"range of {sensor.instrument} ({low.text} to {high.text}). Check that it was not saturated."
            ),
        )

    def _flag_gap(self, sensor: Sensor, where: Array) -> None:
        message = f"{sensor.label} has no reading, so the other sensors were averaged without it."
        self.ledger.flag_points(where, "missing_reading", message)
