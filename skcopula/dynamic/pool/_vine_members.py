"""The vines of moving pairs that the default pool takes for a few columns."""

from skcopula.core import Model
from skcopula.dynamic._copula import DynamicCopula
from skcopula.families import AsymLaplaceCopula, GaussianCopula, StudentTCopula
from skcopula.multivariate import VineCopula

# A vine of d columns has d (d - 1) / 2 edges, while the matrices' cost hardly grows. On
# 600 rows, the two Student-t vines take about 0.2 s an edge, and the four vines with
# Laplace edges two to four times that. Both cut-offs keep the vines to about 10 s.
# No loss was found just past them. On 7 stocks the Laplace vines forecast no better
# than the Student-t ones, and on 11 and 13 those gained at most one standard error.
_MOST_FOR_LAPLACE = 6
_MOST_COLUMNS = 10


def _vine(*edges: tuple[Model, float, float]) -> Model:
    """Return a vine that chooses among families, each at a held gain and memory."""
    return VineCopula(
        [
            DynamicCopula(family, fixed={"gain": gain, "memory": memory})
            for family, gain, memory in edges
        ]
    )


def vine_members(n_columns: int) -> dict[str, Model]:
    """Return the vines that are worth their time beside a moving matrix.

    They were chosen on two splits of the league's training rows. Every tree is kept,
    and a slow Gaussian is on offer for weak edges, since an edge that is left
    independent cannot follow a later change.
    """
    if not 2 < n_columns <= _MOST_COLUMNS:
        return {}
    student = StudentTCopula()
    gaussian = GaussianCopula()
    laplace = AsymLaplaceCopula()
    medium = (student, 0.06, 0.995)
    weak = (gaussian, 0.02, 0.998)
    if n_columns > _MOST_FOR_LAPLACE:
        slow = (student, 0.02, 0.998), (gaussian, 0.01, 0.999)
        return {
            "Student-t vine, slow": _vine(medium, *slow),
            "Student-t vine, fast": _vine((student, 0.1, 0.99), weak),
        }
    deltas = AsymLaplaceCopula(fixed={"rho": 0.0})
    return {
        "Student-t vine": _vine(medium, weak),
        "Laplace vine, slow": _vine((laplace, 0.1, 0.998)),
        "Laplace vine, fast": _vine((laplace, 0.1, 0.99)),
        "Laplace vine, deltas alone": _vine((deltas, 0.2, 0.99)),
    }
