"""The reduction, written once: from the inputs to every result.

It is a pure function, batched over points and trials. The nominal values, Moffat's sensitivities and
Monte Carlo are all calls of it.
"""

from reduce.reduction.duct_results import duct_results, gradients_of
from reduce.reduction.fitting_results import add_constriction, entrance_results, fitting_results
from reduce.reduction.setup import Named, Setup
from reduce.uncertainty.propagation import Values


def reduction_equations(setup: Setup, x: Values) -> Named:
    scene = setup.scene(x)
    state, gradients = scene.state, gradients_of(setup, scene)
    results = {}
    for duct in setup.rig.duct:
        results[duct.name] = duct_results(setup, duct, scene, gradients.get(duct.name))
    for fitting in setup.rig.fitting:
        reduce_one = entrance_results if fitting.kind == "entrance" else fitting_results
        results[fitting.name] = reduce_one(setup, fitting, scene, gradients)
    for duct in setup.rig.duct:
        add_constriction(setup, duct, scene, results)
    named = {f"{subject}.{name}": value for subject, own in results.items() for name, value in own.items()}
    named |= {"flow.Q": scene.flow, "flow.mass_rate": scene.flow * state.density}
    named |= {"fluid.temperature": state.temperature} if setup.rig.temperature else {}
    return named | {"fluid.density": state.density, "fluid.viscosity": state.viscosity}
