"""The mobility model's two fits to the same targets. Each takes about a second."""

from fertmodel.models import mobility
from tools.estimates import ship


def reestimated() -> None:
    """Keep the printed effect of a late birth, and the costs. Free inheritance and tastes."""
    ship(
        "reestimated", mobility.estimate(mobility.Params.load("published"), neutral=True, workers=1)
    )


def amplified() -> None:
    """Impose the inheritance that Table 2.7 implies. Free the effect and the level of costs too."""
    start = mobility.Params.load("published").replace(inheritance=0.10)
    free = {
        "productivity": (0.5, 5),
        "luck_sd": (0.3, 1.2),
        "taste_mean": (-0.5, 0.5),
        "taste_sd": (0.01, 1),
        "late_boost": (0.01, 1),
        "effectiveness": (0.1, 20),
    }
    ship("amplified", mobility.estimate(start, free=free, workers=1))


STEPS = {"reestimated": reestimated, "amplified": amplified}
