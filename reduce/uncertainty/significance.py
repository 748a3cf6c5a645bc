"""Whether scatter is larger than its errors allow."""

from scipy.special import chdtrc, fdtrc


def chance(ratio: float, dof: float, reference_dof: float) -> float:
    """How often a ratio of variances comes out this large by chance. The reference may be an estimate too."""
    if dof <= 0:
        return 1.0
    ratio = max(ratio, 0.0)
    return float(chdtrc(dof, ratio * dof) if reference_dof > 1e7 else fdtrc(dof, reference_dof, ratio))


def chance_of_misfit(chi_squared: float, dof: int, dof_of_errors: float) -> float:
    return chance(chi_squared / max(dof, 1), dof, dof_of_errors)
