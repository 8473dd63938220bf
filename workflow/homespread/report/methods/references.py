"""Lists the papers behind the methods that a study uses."""

from __future__ import annotations

from homespread.study.forms.form import Citation
from homespread.study.study import Study

_FROM_RECRUITMENT = Citation(
    "Follow-up from recruitment",
    "Gordon A, Tsang TK, Cowling BJ, et al. Emerg Infect Dis 2018;24:1882–8.",
)
_PAPERS_FOR_EVERY_FIT = (
    "R-hat and effective sample size: Vehtari A, Gelman A, Simpson D, et al. Bayesian Anal "
    "2021;16:667–718.",
    "DIC: Spiegelhalter DJ, Best NG, Carlin BP, van der Linde A. J R Stat Soc B 2002;64:583–639.",
)
_PAPER_FOR_CHECKS = "Cross-validation: Vehtari A, Gelman A, Gabry J. Stat Comput 2017;27:1413–32."


def references(study: Study) -> list[str]:
    """List the papers behind the study's likelihoods, follow-up and forms, and behind every fit."""
    settings = [variant.settings for variant in study.variants.values()]
    cited = [
        *(each.descriptor.citation for each in settings),
        *(_FROM_RECRUITMENT for each in settings if each.follow_up.start == "recruitment"),
        *(form.citation for each in settings for form in each.descriptor.forms(each)),
    ]
    models = [f"{method}: {paper}" for method, paper in dict.fromkeys(filter(None, cited))]
    return [*models, *_PAPERS_FOR_EVERY_FIT, *[_PAPER_FOR_CHECKS] * bool(study.checked)]
