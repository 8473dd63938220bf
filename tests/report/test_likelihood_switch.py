"""A level that switches to final sizes stands beside the baseline, and is not ranked with it."""

from homespread.exhibits.comparison import Comparison
from homespread.exhibits.comparison import table as comparison
from homespread.layout import Layout
from homespread.report.sources import Sources
from support.studies import analysis, households


def test_the_estimates_are_shown_and_the_measures_of_fit_are_not(tmp_path):
    rows = households((6, [0, 2]), (9, [0, None]), (3, [0, 1, 3]), (8, [0, None, None]))
    baseline = {
        "community": {"form": "none"},
        "serial_interval": {"form": "fixed", "probabilities": [0.5, 0.5]},
    }
    levels = {"sizes": {"likelihood": "final_size"}, "shared": {"size": {"form": "frequency"}}}
    sampling = {"min_ess": 400, "checked": []}
    study = analysis(
        tmp_path, rows, baseline=baseline, sensitivity={"a": levels}, sampling=sampling
    )
    layout = Layout(tmp_path / "results")
    for variant in study.study.variants:
        study.fit(variant).write(layout.fit(variant))

    item = Comparison(kind="comparison", variants=["baseline", "a.sizes", "a.shared"])
    table = comparison(item, Sources(study.study, layout, analysis={}))
    cells = {row[0].text: [cell.text for cell in row[1:]] for row in table.rows}
    (attack_rates,) = (row for label, row in cells.items() if "attack rate" in label.lower())
    assert all("(" in estimate for estimate in attack_rates)
    for label in ("Maximum log-likelihood", "DIC", "DIC less the reference's"):
        _, final_size, onsets = cells[label]
        assert final_size == "different data"
        assert abs(float(onsets)) < 200
