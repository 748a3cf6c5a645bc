"""One refit from start to finish: forms, points, solution and what is reported."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reduce.analysis.fitting import summary
from reduce.analysis.fitting.batches import Batch, Y, make_batch, some
from reduce.analysis.fitting.checks import check
from reduce.analysis.fitting.dataset import Dataset
from reduce.analysis.fitting.form import Form, make_form
from reduce.analysis.fitting.inference import Inference, infer
from reduce.analysis.fitting.pooling import check_units, shared_biases, without_repeats
from reduce.analysis.fitting.result import Refit
from reduce.analysis.fitting.solution import Problem, Solution, precision, solve
from reduce.correlations.catalogue import CATALOGUE, correlation
from reduce.correlations.expression import parse_expression
from reduce.correlations.variables import VARIABLES
from reduce.errors import DataError
from reduce.flags import Flag
from reduce.results.store import listed
from reduce.rig.fit import Fit
from reduce.version import __version__


def refit(spec: Fit, datasets: Sequence[Dataset], shared: Sequence[str] = ()) -> Refit:
    forms = [make_form(spec, datasets), *(make_form(_rival(spec, text), datasets) for text in spec.versus)]
    flags = list(forms[0].flags)
    batches = _batches(spec, forms, datasets, flags)
    common, pooling = shared_biases(batches, shared, flags)
    problem = Problem(
        forms[0], batches, common, _in_logs(spec, forms[0], datasets, batches), bool(spec.group)
    )
    solution = solve(_feasible(problem))
    inference = infer(solution)
    flags += check(solution)
    parameters = summary.coefficients(inference, flags)
    notes = [note for dataset in datasets for note in dataset.notes]
    details = {
        "y": datasets[0].y.name,
        "correlation": forms[0].base or None,
        "equation": forms[0].correlation.equation,
        "variables": {name: batches[0].columns[name].name for name in forms[0].variables},
        "datasets": [batch.label for batch in batches],
        "log": problem.log,
        "assumptions": list(dict.fromkeys([*notes, *pooling, *_method(solution)])),
        "correlations": summary.correlations(inference),
        "budget": summary.budget(inference),
        "statistics": summary.goodness(solution),
        "deviation": summary.deviations(problem.joined(Y), summary.fitted_values(solution), spec.within),
        "published": summary.published_test(inference, spec.within),
        "range": summary.valid_range(solution),
        "candidates": _candidates(solution, forms[1:], spec.within),
        "points": summary.points(inference),
        "line": summary.line(inference),
        "declaration": _declaration(inference, datasets),
        "version": __version__,
    }
    return Refit(spec.name or f"{forms[0].base or 'model'}_refit", parameters, tuple(flags), details)


def _rival(spec: Fit, text: str) -> Fit:
    """Another form for the same points: a name in the catalogue, or an expression."""
    named = text in CATALOGUE or ("_" in text and text.isidentifier())
    names = correlation(text).accepted if named else parse_expression(text).names
    kept = {"variables": {name: column for name, column in spec.variables.items() if name in names}}
    form = {"correlation": text if named else None, "model": None if named else text}
    return spec.model_copy(update={"start": {}, "hold": {}, "bounds": {}} | form | kept)


def _batches(spec: Fit, forms: Sequence[Form], datasets: Sequence[Dataset], flags: list[Flag]) -> list[Batch]:
    batches = []
    for dataset in datasets:
        try:
            batch = make_batch(dataset, spec, forms, flags)
        except DataError as error:
            raise error.at(dataset.label) from None
        if batch.points:
            batches.append(batch)
        else:
            flags.append(Flag("dataset-unused", f"No point of {dataset.label} is among those chosen."))
        if not dataset.subject and "." in dataset.y.name and any("_U95" in note for note in dataset.notes):
            cause = f"{dataset.label} omits which errors its points share, so the intervals are too narrow"
            flags.append(Flag("biases-unknown", f"{cause}. Fit the run's results.json instead."))
    if not batches:
        reasons = [flag.message for flag in flags if flag.code != "dataset-unused"]
        remedy = " ".join([*reasons, "Check the regime, range and where."])
        raise DataError("no point is left to fit", remedy, datasets[0].label)
    check_units(batches)
    return without_repeats(batches, flags)


def _in_logs(spec: Fit, form: Form, datasets: Sequence[Dataset], batches: Sequence[Batch]) -> bool:
    """Unasked, only where the scatter must give the weights and y is one of this field's positive results."""
    if spec.log is not None:
        return spec.log
    positive = all((batch.values[Y] > 0).all() for batch in batches)
    return positive and bool(form.base or datasets[0].subject) and not precision(batches, Y).all()


def _feasible(problem: Problem) -> Problem:
    y, form = problem.joined(Y), problem.form
    file = problem.batches[0].label if len(problem.batches) == 1 else ""
    if problem.log and (y <= 0).any():
        cause = f"y is zero or negative at {some(problem.points, y <= 0)}, so it has no logarithm"
        raise DataError(cause, "Leave those points out with a range, or fit without logs.", file)
    for name in (name for name in form.variables if form.base and name in VARIABLES):
        if (impossible := VARIABLES[name].impossible(problem.joined(name))).any():
            first, where = problem.joined(name)[impossible][0], some(problem.points, impossible)
            cause = f"{name} cannot be {first:g}, as at {where}"
            raise DataError(cause, "Check the column, or leave those points out with a range.", file)
    needed = len(form.start) + (not precision(problem.batches, Y).all())
    if len(y) < needed:
        cause = f"{len(y)} point(s) are too few to fit {', '.join(form.start)}: at least {needed} are needed"
        raise DataError(cause, "Add points, pool more runs, or hold a coefficient.", file)
    return problem


def _method(solution: Solution) -> list[str]:
    problem, scatter = solution.problem, solution.scatter
    form, sentences = problem.form, []
    if not solution.stated:
        even = "the same share of y" if problem.log else "the same in y"
        sentences.append(f"y's precision is taken from the scatter, assumed to be {even} at every point.")
    if not any(batch.is_bias.any() for batch in problem.batches):
        sentences.append("No bias is stated, so the intervals leave out any error that all the points share.")
    if problem.declared_groups and scatter.dof_between:
        groups = sum(G.shape[1] for G in solution.residuals.offsets)
        sentences.append(
            f"Each of the {groups} groups departs from the form by its own share, taken from their spread."
        )
    if form.base and form.correlation.equation != CATALOGUE[form.base].equation:
        convention = (
            f"κ = {form.correlation.kinetic_energy:g}" if CATALOGUE[form.base].quantity == "K" else "Fanning"
        )
        sentences.append(
            f"The equation is converted to y's convention ({convention}); its coefficients are not."
        )
    return sentences


def _candidates(first: Solution, others: Sequence[Form], within: float) -> list[dict[str, Any]]:
    """Each form on the same points, the best first."""
    rows: list[dict[str, Any]] = []
    for form in [first.problem.form, *others] if others else []:
        row: dict[str, Any] = {"form": form.base or form.correlation.equation, "error": None, "aicc": None}
        try:
            solution = (
                first if form is first.problem.form else solve(_feasible(replace(first.problem, form=form)))
            )
        except DataError as error:
            rows.append(row | {"error": error.cause})
            continue
        inference, flags = infer(solution), [*form.flags, *check(solution)]
        found = summary.coefficients(inference, flags)
        row |= summary.goodness(solution)
        row["parameters"] = {name: vars(each) for name, each in found.items()}
        row["deviation"] = summary.deviations(
            first.problem.joined(Y), summary.fitted_values(solution), within
        )
        rows.append(row | {"flags": [flag.to_dict() for flag in flags]})
    rows.sort(key=lambda row: np.inf if row["aicc"] is None else row["aicc"])
    return [
        row | {"delta_aicc": None if row["aicc"] is None else row["aicc"] - rows[0]["aicc"]} for row in rows
    ]


def _declaration(inference: Inference, datasets: Sequence[Dataset]) -> dict[str, Any]:
    """What a later run needs in order to compare against this refit."""
    solution = inference.solution
    form, scatter = solution.problem.form, solution.scatter
    subjects = [each.subject for each in datasets if each.subject]
    columns = solution.problem.batches[0].columns
    owner = columns[Y].name.rpartition(".")[0]
    names = {}
    for name in form.variables:
        series = columns[name]
        if owner and not form.base and series.name != name:
            # A later run knows this variable by its result's name, and only if it is y's own subject's.
            own = series.name.removeprefix(f"{owner}.")
            names[name] = own if own.replace(".", "").isidentifier() else f"derived_{name}"
        elif owner and series.name.startswith(f"{owner}."):
            names[name] = series.name.removeprefix(f"{owner}.")
        elif series.unit not in ("", "-", VARIABLES[name].unit if name in VARIABLES else series.unit):
            names[name] = f"{name}_as_tabled"
    return {
        "quantity": form.correlation.quantity,
        "terms": dict(form.correlation.terms),
        "results": names,
        "kinds": sorted({each.kind for each in subjects}) or list(form.correlation.kinds),
        "shapes": sorted({each.shape for each in subjects}) or list(form.correlation.shapes),
        "kinetic_energy": form.correlation.kinetic_energy,
        "held": dict(form.held),
        "free": dict(zip(form.start, solution.coefficients.tolist(), strict=True)),
        "covariance": listed(inference.coefficient_covariance),
        "unexplained": summary.unexplained(solution),
        "dof": min(filter(None, (scatter.dof, scatter.tau and scatter.dof_between)), default=None),
    }
