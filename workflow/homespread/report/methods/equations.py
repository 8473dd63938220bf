"""A model's equations, with the words that define their symbols."""

from __future__ import annotations

from homespread.report.document import Block, Equation, Paragraph
from homespread.study.settings import Settings
from homespread.study.size_forms import SIZE_FORMS

_IN_TIME = {
    "constant": "α",
    "exponential": "α exp(r (d − d_{0}))",
    "series": "α P(d)",
    "cohort": "α h(d)",
}
_RATIOS = (
    "The susceptibility sus and the infectivity inf are products of one ratio for each covariate, "
    "raised to the covariate's value."
)


def equations(settings: Settings) -> list[Block]:
    return _of_onsets(settings) if settings.likelihood == "onsets" else _of_final_sizes(settings)


def _of_onsets(settings: Settings) -> list[Block]:
    community, interval = settings.community, settings.serial_interval
    scaled = " sus_{j}" * community.susceptibility
    outside = "0" if community.form == "none" else _IN_TIME[community.form] + scaled
    before, after = ("u − 1", "u") if interval.origin else ("u", "u + 1")
    masses = {
        "weibull": f"f(u) = S({before}) − S({after}),  S(x) = exp(−(x / s)^{{k}})",
        "exponential": "f(u) = (exp(−γ (u − 1)) − exp(−γ u)) / γ",
    }
    return [
        Paragraph("In a household of n, the hazard that person j has onset on day d is"),
        Equation("λ_{j}(d) = c_{j}(d) + sus_{j} · g(n) · ∑_{i} inf_{i} · f(d − d_{i})"),
        Paragraph(
            "where the sum is over the household's other cases i, each from their own day of "
            "onset. "
            "A case adds log(1 − exp(−λ)) to the log-likelihood on the day of onset, and everyone "
            "adds −λ on each other day at risk, up to onset. "
            f"{_RATIOS} The rate between two members g, the community hazard c and the serial "
            "interval f are"
        ),
        Equation(f"{SIZE_FORMS[settings.size.form].formula},  c_{{j}}(d) = {outside}"),
        *([Equation(masses[interval.form])] if interval.form in masses else []),
        Paragraph(
            "The secondary attack rate, the chance that one case infects one reference contact, is"
        ),
        Equation("1 − exp(−g(n) ∑_{u} f(u))"),
    ]


def _of_final_sizes(settings: Settings) -> list[Block]:
    community = settings.community
    escape = "1" if community.form == "none" else f"exp(−α{' sus_{k}' * community.susceptibility})"
    transform = "exp(−x)" if settings.infectious_period == "fixed" else "1 / (1 + x)"
    return [
        Paragraph(
            "In a household of n, a case of type i infects a member of type k at a rate whose unit "
            "of time is the mean infectious period, "
            "and that member escapes the community with probability B:"
        ),
        Equation(
            f"β_{{ki}} = g(n) · inf_{{i}} · sus_{{k}},  {SIZE_FORMS[settings.size.form].formula},  "
            f"B_{{k}} = {escape}"
        ),
        Paragraph(
            f"{_RATIOS} People whom a case would infect at a total rate x all escape with "
            "probability"
        ),
        Equation(f"φ(x) = {transform}"),
        Paragraph(
            "A household adds the log-probability that exactly its observed cases were infected, "
            "which is summed exactly over every chain of infection. "
            "The secondary attack rate, the chance that one case infects one reference contact, is "
            "1 − φ(g(n))."
        ),
    ]
