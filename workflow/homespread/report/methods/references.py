"""The papers behind the methods that a study uses."""

from __future__ import annotations

from collections.abc import Callable

from homespread.study.settings import Settings
from homespread.study.study import Study

_OF_MODELS: list[tuple[str, str, Callable[[Settings], bool]]] = [
    (
        "The hazard model",
        "Cauchemez S, Donnelly CA, Reed C, et al. N Engl J Med 2009;361:2619–27.",
        lambda s: s.likelihood == "onsets",
    ),
    (
        "Follow-up from recruitment",
        "Gordon A, Tsang TK, Cowling BJ, et al. Emerg Infect Dis 2018;24:1882–8.",
        lambda s: s.follow_up.start == "recruitment",
    ),
    (
        "Community risk from a surveillance series",
        "Petrie JG, Eisenberg MC, Ng S, et al. Am J Epidemiol 2017;186:1380–8.",
        lambda s: s.community.form == "series",
    ),
    (
        "The cohort's own hazard, and exponential recovery",
        "Dahlgren FS, Foppa IM, Stockwell MS, et al. Stat Med 2021. doi:10.1002/sim.9181.",
        lambda s: s.community.form == "cohort" or s.serial_interval.form == "exponential",
    ),
    (
        "The final-size model",
        "van Boven M, Koopmans M, Du Ry van Beest Holle M, et al. PLoS Comput Biol 2007;3:e145.",
        lambda s: s.likelihood == "final_size",
    ),
]
_OF_EVERY_FIT = (
    "R-hat and effective sample size: Vehtari A, Gelman A, Simpson D, et al. Bayesian Anal "
    "2021;16:667–718.",
    "DIC: Spiegelhalter DJ, Best NG, Carlin BP, van der Linde A. J R Stat Soc B 2002;64:583–639.",
)
_OF_CHECKS = "Cross-validation: Vehtari A, Gelman A, Gabry J. Stat Comput 2017;27:1413–32."


def references(study: Study) -> list[str]:
    settings = [variant.settings for variant in study.variants.values()]
    models = [
        f"{method}: {paper}" for method, paper, uses in _OF_MODELS if any(map(uses, settings))
    ]
    return [*models, *_OF_EVERY_FIT, *[_OF_CHECKS] * bool(study.checked)]
