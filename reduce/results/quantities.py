"""The vocabulary of results: what each is called, its unit, and the equation that gives it."""

from collections.abc import Mapping
from dataclasses import dataclass

from reduce.results.subjects import Subject


@dataclass(frozen=True)
class Meaning:
    symbol: str
    name: str
    equation: str = ""
    kind: str = "number"  # of unit; a key of `units.KINDS`


_LOSS = "[p₁ − p₂ + {}(q₁ − q₂)] / q"

MEANINGS = {
    "Q": Meaning("Q", "volume flow", kind="volume flow"),
    "mass_rate": Meaning("ṁ", "mass flow", "ṁ = ρQ", "mass flow"),
    "temperature": Meaning("T", "temperature", kind="temperature"),
    "density": Meaning("ρ", "density", kind="density"),
    "viscosity": Meaning("μ", "viscosity", kind="viscosity"),
    "Re": Meaning("Re", "Reynolds number", "Re = ρV·Dh/μ, with V = Q/A and Dh = 4A/P"),
    "f": Meaning("f", "Darcy friction factor", "f = −(dp/dx)·Dh/q, with q = ρV²/2"),
    "f_fanning": Meaning("f (Fanning)", "Fanning friction factor", "f = −(dp/dx)·Dh/(4q), with q = ρV²/2"),
    "V": Meaning("V", "mean velocity", "V = Q/A", "velocity"),
    "Dh": Meaning("Dh", "hydraulic diameter", "Dh = 4A/P", "length"),
    "gradient": Meaning("dp/dx", "pressure gradient", kind="pressure gradient"),
    "relative_roughness": Meaning("ε/Dh", "relative roughness"),
    "aspect": Meaning("aspect", "short side over long side"),
    "k": Meaning("k", "inner over outer diameter"),
    "lam": Meaning("λ", "annular parameter", "λ = k·L/Dh, L being the distance between the outermost taps"),
    "Re_inner": Meaning("Re inner", "inner region's Reynolds number", "Re₁ = ρU₁·De₁/μ"),
    "Re_outer": Meaning("Re outer", "outer region's Reynolds number", "Re₂ = ρU₂·De₂/μ"),
    "f_inner": Meaning("f inner", "inner region's Darcy friction factor", "f₁ = −(dp/dx)·De₁/(ρU₁²/2)"),
    "f_outer": Meaning("f outer", "outer region's Darcy friction factor", "f₂ = −(dp/dx)·De₂/(ρU₂²/2)"),
    "Pr": Meaning("Pr", "Prandtl number", "Pr = μ·cp/k, at the bulk temperature"),
    "Gr": Meaning("Gr", "Grashof number", "Gr = gβ|T_wall − T_bulk|·Dh³/ν²"),
    "Ri": Meaning("Ri", "Richardson number", "Ri = Gr/Re²"),
    "viscosity_ratio": Meaning("μb/μw", "bulk over wall viscosity"),
    "tau": Meaning(
        "τ", "wall uniformity", "τ = T_wall,out/T_wall,in when heated, and its inverse when cooled"
    ),
    "B": Meaning("B", "constriction number", "B = (Re·Dh/L)^⅓·σ^¼"),
    "Cf": Meaning("Cf", "friction correction factor", "Cf = f·Re over that of the long duct"),
    "K": Meaning("K", "loss coefficient", "K = " + _LOSS.format("κ")),
    "alpha": Meaning("α", "energy loss coefficient", "α = " + _LOSS.format("1.058")),
    "Kc": Meaning("Kc", "contraction coefficient", "Kc = (p₁ − p₂)/q − 1 + σ²"),
    "Ke": Meaning("Ke", "expansion coefficient", "Ke = (p₁ − p₂)/q + 1 − σ²"),
    "Cc": Meaning("Cc", "contraction correction factor", "Cc = Kc over that of the long duct"),
    "Ce": Meaning("Ce", "expansion correction factor", "Ce = Ke over that of the long duct"),
    "K1": Meaning("K1", "converging part's loss coefficient", "K1 = [p₁ − p_throat + κ(q₁ − q)] / q"),
    "K2": Meaning("K2", "diverging part's loss coefficient", "K2 = K − K1"),
    "C": Meaning(
        "C", "entrance loss coefficient", "C = (p at the entrance tap − the developed line there) / q"
    ),
    "C_inner": Meaning("C inner", "inner region's entrance loss", "C₁ = C·(V/U₁)²"),
    "C_outer": Meaning("C outer", "outer region's entrance loss", "C₂ = C·(V/U₂)²"),
    "entrance_length": Meaning(
        "Le/Dh", "entrance length", "Le is where the pressure's excess over the line is 5 % of C·q"
    ),
    "pressure_coefficient": Meaning("Cp", "pressure coefficient", "Cp = (p₁ − p₂)/q"),
    "percent_loss": Meaning("% loss", "Gibson's percentage loss", "100·(p₁ − p₂ + q₁ − q₂)/[ρ(V₁ − V₂)²/2]"),
    "drop": Meaning("p₁ − p₂", "drop between the extended lines", kind="pressure"),
    "sigma": Meaning("σ", "narrow over wide area"),
    "d_ratio": Meaning("d₂/d₁", "downstream over upstream diameter"),
    "d1": Meaning("d₁", "upstream diameter", kind="length"),
    "angle": Meaning("θ (°)", "total angle in degrees"),
    "a1": Meaning("a₁ (°)", "convergence half-angle in degrees"),
    "a2": Meaning("a₂ (°)", "divergence half-angle in degrees"),
}

_LOSSES = {
    "diffuser": ("alpha", "K"),
    "expansion": ("K",),
    "contraction": ("K",),
    "insert": ("K", "K1", "K2"),
    "entrance": ("C",),
    "other": ("K",),
}


def split(name: str) -> tuple[str, str]:
    """A result's subject and its quantity. A subject's name may itself hold dots."""
    subject, _, quantity = name.rpartition(".")
    return subject, quantity


def meaning(name: str) -> Meaning:
    return MEANINGS[split(name)[1]]


def main_results(
    subjects: Mapping[str, Subject], names: Mapping[str, object], friction: str = "f"
) -> list[str]:
    """The results that an experiment is run for: each duct's Re and f, and each fitting's loss."""
    wanted = [
        f"{subject.name}.{quantity}"
        for subject in subjects.values()
        for quantity in (("Re", friction) if subject.kind == "duct" else _LOSSES[subject.kind])
    ]
    return [name for name in wanted if name in names]
