"""Every probability that a fit reports lies between 0 and 1, whatever the model and its values."""

import numpy as np
from homespread.models.priors import prior_quantile
from homespread.report.quantities import scale_of
from homespread.study.quantities import split
from hypothesis import given, settings
from hypothesis import strategies as st
from support.studies import analysis, households

ROWS = [
    row | {"group": i % 2, "first_day": 1}
    for i, row in enumerate(
        households((3, [1, 2, 3]), (2, [2, None]), (2, [1, 4, 4, None]), (1, [3, 5]), last_day=9)
    )
]
WEEKS = "day,level\n0,1\n7,5\n14,2\n"
SERIES = {"form": "series", "table": "weeks", "last_day": "day", "value": "level"}
COMMON = {
    "size": st.sampled_from(
        ["constant", "frequency", "power_a", "power_b", "exponential", "per_size"]
    ).map(lambda form: {"form": form}),
    "susceptibility": st.sampled_from([[], ["group"]]),
    "priors": st.sampled_from([{"preset": "flat"}, {"preset": "weak"}]),
}
ONSETS = {
    "community": st.sampled_from(
        [
            {"form": "constant", "by": "group"},
            {"form": "exponential"},
            SERIES,
            {"form": "cohort"},
            {"form": "cohort", "by": "group", "smooth": False},
        ]
    ),
    "serial_interval": st.sampled_from(
        [{"form": "weibull"}, {"form": "weibull", "lags": [2, 5]}, {"form": "exponential"}]
    ),
}
FINAL_SIZE = {
    "likelihood": st.just("final_size"),
    "infectious_period": st.sampled_from(["fixed", "exponential"]),
}
MODELS = st.fixed_dictionaries(COMMON | ONSETS) | st.fixed_dictionaries(COMMON | FINAL_SIZE)


@settings(max_examples=80)
@given(MODELS, st.sampled_from(["cohort", "case_ascertained"]), st.integers(0, 10**6))
def test_every_reported_probability(tmp_path, baseline, design, seed):
    model = analysis(
        tmp_path, ROWS, tables={"weeks": WEEKS}, design=design, baseline=baseline
    ).model()
    shares = np.random.default_rng(seed).choice(
        [1e-9, 0.01, 0.3, 0.7, 0.99, 1 - 1e-9], (30, len(model.names))
    )
    draws = np.array(
        [
            [prior_quantile(p.prior, q) for p, q in zip(model.parameters, row, strict=True)]
            for row in shares
        ]
    )
    summary = {"settings": model.settings.model_dump()}
    found = {
        name: values
        for name, values in model.derived(draws).items()
        if scale_of(name, summary)[1] == "%" and split(name)[0] != "effectiveness"
    }
    assert ("community_attack_rate" in {split(name)[0] for name in found}) == (design == "cohort")
    bands = [
        band[end]
        for band in model.bands(draws).get("serial_interval", {}).values()
        for end in ("lower", "upper")
    ]
    for values in map(np.array, [*found.values(), *bands]):
        assert ((values >= 0) & (values <= 1)).all()
    assert model.quantity_names() == (
        [*model.names, *model.derived_parameters(draws)],
        list(model.derived(draws)),
    )
