"""Every published correlation, by name."""

from collections.abc import Mapping

from reduce.correlations import bastawissi, cermak, classical, constriction, handbooks, ndenguma, singh
from reduce.correlations.declaration import Correlation
from reduce.errors import ReduceError, suggest

SOURCES: Mapping[str, tuple[Correlation, ...]] = {
    "Straight ducts": classical.DECLARED,
    "Conical diffusers and sudden expansions": cermak.DECLARED,
    "Constricted parallel ducts": constriction.DECLARED,
    "Annuli in transition": ndenguma.DECLARED,
    "Turbulent and developing flow in annuli": singh.DECLARED,
    "Converging-diverging annuli": bastawissi.DECLARED,
    "Handbook diffusers and contractions": handbooks.DECLARED,
}

CATALOGUE: Mapping[str, Correlation] = {each.name: each for group in SOURCES.values() for each in group}


def correlation(name: str) -> Correlation:
    """The catalogue's correlation of this name."""
    found = CATALOGUE.get(name.strip().lower())
    if found is None:
        nearest = suggest(name, CATALOGUE).partition("Choose from")[0]
        raise ReduceError(
            f'there is no correlation "{name}"', f"{nearest}`reduce correlations` lists them all."
        )
    return found
