"""Each number on the first page, and in a comparison, is what its name says."""

import random

import pytest
from homespread.errors import InputError
from homespread.exhibits.comparison import table as comparison
from homespread.report import numbers
from homespread.report.contents import contents
from homespread.report.document import Bullets, Table
from homespread.report.flags import is_flagged, share_cell
from homespread.report.quantities import value_text
from homespread.report.sources import Sources
from homespread.study.study import load_study
from support.rendered import cells_of, chapter, document_of, prose_of, worker_for
from support.studies import household, write_study

INTERVAL = {"form": "weibull", "origin": 0, "lags": [1, 7]}
NARROW = {"form": "uniform", "upper": 0.05}


def people():
    rng, rows = random.Random(5), []
    for i in range(120):
        ages = [30, *(rng.choice([5, 30, 70]) for _ in range(1 + i % 3))]
        onsets = [
            rng.choice([1, 2, 2, 3, 4]) if rng.random() < 0.5 - a / 200 else None for a in ages
        ]
        onsets[:2] = 0, 0 if i < 4 else onsets[1]
        fever = [rng.randint(0, 1) for _ in ages]
        rows += household(f"h{i}", onsets, age=ages, fever=fever, site="abc"[i // 40])
    return rows


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first-page")
    study = write_study(
        folder,
        people(),
        columns={"child": "age < 18", "elder": "age > 60"},
        case_definitions={"ill": "ill == 1", "febrile": "ill == 1 and fever == 1"},
        baseline={
            "case_definition": "ill",
            "susceptibility": ["child", "elder"],
            "serial_interval": INTERVAL,
            "priors": {"preset": "weak"},
        },
        sensitivity={
            "model": {
                "frequency": {"size": {"form": "frequency"}},
                "child_alone": {"susceptibility": ["child"]},
                "sites": {
                    "susceptibility": ["child", "elder", "site"],
                    "references": {"site": "a"},
                },
                "same_day": {"serial_interval": {"lags": [0, 7]}},
                "bounded": {"priors": {"rate": NARROW}},
                "bounded_shape": {"priors": {"weibull_shape": {"form": "uniform", "upper": 1}}},
                "bounded_risk": {"priors": {"community": {"form": "uniform", "upper": 1e-5}}},
                "bounded_scale": {"priors": {"weibull_scale": {"form": "uniform", "upper": 1.5}}},
                "short": {"follow_up": {"days": 3}},
                "febrile": {"case_definition": "febrile"},
            },
            "site": {"a": {"include": 'site == "a"'}},
        },
        sampling={"min_ess": 300, "simulations": 50, "permutations": 0, "checked": ["baseline"]},
        report={
            "separate": ["site"],
            "headline": ["secondary_attack_rate", "effectiveness[elder]", "acquired_at_home"],
            "tables": {
                "models": {"kind": "comparison", "variants": ["model"], "tests": True},
                "who": {"kind": "participants", "by": ["age", "child"]},
                "tests": {
                    "kind": "nested_tests",
                    "pairs": {
                        "Elders": ["baseline", "model.child_alone"],
                        "Size": ["baseline", "model.frequency"],
                        "Fever": ["baseline", "model.febrile"],
                    },
                },
            },
            "figures": {"flow": {"kind": "flow_diagram", "caption": "My own"}},
        },
    )
    worker = worker_for(study, folder / "results")
    return document_of(worker), Sources(worker.study, worker.plan.layout)


def tables_in(document, title):
    return [block for block in chapter(document, title) if isinstance(block, Table)]


def span_of(sources, name, variants):
    summaries = map(sources.summary, ["baseline", *(f"model.{level}" for level in variants)])
    medians = [(s["parameters"] | s["derived"])[name]["median"] for s in summaries]
    lower, upper = (value_text(name, sources.summary("baseline"), f(medians)) for f in (min, max))
    return f"{lower.removesuffix('%')}–{upper} ({len(medians)} models)"


def test_the_first_numbers_are_for_everyone_and_the_others_name_their_people(built):
    contacts = [row for row in people() if not row["index"] and row["onset"] != 0]
    cases = sum(row["ill"] for row in contacts)
    rows = cells_of(tables_in(built[0], "Main findings")[0])
    assert list(rows)[:3] == [
        f"Observed attack rate ({cases} of {len(contacts)})",
        "Secondary attack rate, average",
        "Community attack rate, average",
    ]
    assert next(iter(rows.values()))[0].startswith(f"{100 * cases / len(contacts):.1f}% (")
    assert {
        "Relative susceptibility: child vs neither child nor elder",
        "Secondary attack rate in the reference group (not child, not elder)",
        "Effectiveness: elder vs neither child nor elder",
        "Relative susceptibility: site b vs a, from “Model: sites”",
    } <= rows.keys()


def test_a_range_leaves_out_other_outcomes_other_references_and_flagged_fits(built):
    """A bound on the rate and a short follow-up each flag the attack rate, but not the ratio."""
    document, sources = built
    rows = cells_of(tables_in(document, "Main findings")[0])
    sound = ["frequency", "sites", "bounded_risk", "bounded_scale", "bounded_shape"]
    average = span_of(sources, "average_secondary_attack_rate", [*sound, "child_alone"])
    assert rows["Secondary attack rate, average"][1] == average
    ratio = span_of(sources, "susceptibility[child]", [*sound, "bounded", "short"])
    assert rows["Relative susceptibility: child vs neither child nor elder"][1] == ratio
    group = sources.poolable("average_community_attack_rate", sources.study.variants)[0]
    assert "model.short" not in group


def test_a_separate_analysis_has_a_row_of_its_own(built):
    (label,) = cells_of(tables_in(built[0], "Main findings")[1])
    assert label.startswith("Site: a (")


def test_five_warnings_come_first_and_each_names_its_model(built):
    (first,) = (b for b in chapter(built[0], "Main findings") if isinstance(b, Bullets))
    further = [b for b in chapter(built[0], "Further warnings and notes") if isinstance(b, Bullets)]
    assert len(first.items) == 5
    assert further[0].items
    assert all(text.startswith("For ") for text in [*first.items, *further[0].items])
    mild = ["upper bound of the prior" in text or "say little" in text for text in first.items]
    assert mild == sorted(mild)
    assert any("Model: same day" in text for text in first.items)


def test_a_joint_test_has_a_row_of_its_own(built):
    document, sources = built
    rows = cells_of(tables_in(document, "Tables")[0])
    p = numbers.p_equals(sources.summary("model.sites")["tests"]["susceptibility[site]"]["p"])
    assert [text for text in rows["Joint test of site"] if text != "–"] == [p]
    assert not any("p " in text for text in rows["Relative susceptibility: site b vs a"])


def test_a_fit_that_is_compared_with_no_other_shows_no_dic_but_keeps_it(built):
    document, sources = built
    table = tables_in(document, "Tables")[0]
    column = [cell.text for cell in table.header[1:]].index("Same day")
    assert [cells_of(table)[row][column] for row in ("DIC", "Maximum log-likelihood")] == ["–"] * 2
    assert sources.summary("model.same_day")["dic"] > 0


def test_a_dic_with_negative_effective_parameters_is_a_dash(built, monkeypatch):
    sources = built[1]
    monkeypatch.setitem(sources.summary("model.frequency"), "dic_reliable", False)
    monkeypatch.setattr(sources, "analysis", {})
    rows = cells_of(comparison(sources.study.file.report.tables["models"], sources))
    assert (rows["DIC"][1], rows["DIC less the reference's"][1]) == ("–", "–")


def test_a_comparison_is_followed_by_what_moved(built):
    assert "under “Bounded" in tables_in(built[0], "Tables")[0].comment


def test_the_co_primary_cases_are_counted_everywhere(built):
    document, _ = built
    who, (flow,) = tables_in(document, "Tables")[1], chapter(document, "Figures")
    assert [cell.text for cell in who.header[1:4]] == [
        "Index cases",
        "Co-primary cases",
        "Contacts at risk",
    ]
    assert cells_of(who)["Number"][:3] == ["120", "4", "236"]
    children = sum(row["age"] < 18 and row["onset"] != 0 for row in people())
    assert cells_of(who)["Child"][2] == f"{children} ({100 * children / 236:.0f}%)"
    assert "4 co-primary cases" in flow.alt
    assert "4 co-primary cases" in " ".join(prose_of(chapter(document, "Methods")))


def test_a_caption_of_one_s_own_keeps_the_figure_s_legend(built):
    assert prose_of(chapter(built[0], "Figures"))[0].startswith("My own. A co-primary case")


def test_only_nested_fits_of_the_same_data_are_tested(built):
    document, sources = built
    rows = cells_of(tables_in(document, "Tables")[2])
    p = sources.summary("baseline")["tests"]["susceptibility[elder]"]["p"]
    assert rows["Elders"][1:3] == ["1", numbers.p_value(p)]
    assert (rows["Size"][:3], rows["Fever"]) == (["–"] * 3, ["–"] * 4)


def test_a_share_whose_interval_collapses_is_a_count_with_a_note(built):
    found = {"cases": 14, "at_home": dict.fromkeys(("median", "lower", "upper"), 1 / 14)}
    cell = share_cell(built[1].summary("baseline"), found)
    assert (cell.text, len(cell.notes)) == ("1 of 14 cases", 1)


def test_the_serial_interval_is_flagged_with_the_parameter_that_a_bound_holds_back(built):
    flagged = {
        (level, name)
        for level in ("frequency", "bounded_shape", "bounded_scale")
        for name in ("mean", "sd")
        if is_flagged(built[1].summary(f"model.{level}"), f"serial_interval_{name}")
    }
    assert flagged == {("bounded_shape", "sd"), ("bounded_scale", "mean"), ("bounded_scale", "sd")}


def test_a_prior_that_hides_a_better_fit_flags_the_attack_rate(built):
    summary = built[1].summary("baseline")
    assert not is_flagged(summary, "average_secondary_attack_rate")
    assert is_flagged(summary | {"better_fit": 9.0}, "average_secondary_attack_rate")


@pytest.mark.parametrize(
    ("values", "text"),
    [
        ((0.1649, 0.015, 12.3), "0.16 (0.01–12.30)"),
        ((-1.27, -2.1, 0.001), "−1.27 (−2.10 to 0.00)"),
        ((1.0031, 1.0012, 1.0049), "1.003 (1.001–1.005)"),
        ((0.0004, 0.0001, 0.9), "0.0004 (0.0001–0.9000)"),
        ((3e8, 2e7, 4e9), "3×10⁸ (2×10⁷–4×10⁹)"),
    ],
)
def test_digits_stay_the_same_unless_the_estimate_would_be_lost(values, text):
    assert numbers.with_interval(*values, 2) == text


@pytest.mark.parametrize(
    ("labels", "table", "figure"),
    [
        ([None], "Table 2", "Figure 1"),
        (["Table SM13", "Table SM2"], "Table SM14", "Figure SM1"),
        (["Web Table 3"], "Web Table 4", "Web Figure 1"),
        (["Appendix Table"], "Appendix Table 2", "Appendix Figure 1"),
        (["eTable 2a", "eTable 2b"], "eTable 3", "eFigure 1"),
    ],
)
def test_unlabelled_items_continue_the_study_s_numbering(tmp_path, labels, table, figure):
    tables = {f"t{i}": {"kind": "flow", "label": label} for i, label in enumerate([*labels, None])}
    report = {"tables": tables, "figures": {"f": {"kind": "traces"}}}
    entries = contents(load_study(write_study(tmp_path, people(), report=report))).values()
    assert [entry.label for entry in entries if entry.label][-2:] == [table, figure]


def test_an_axis_keeps_a_file_name_that_the_standard_set_would_use(tmp_path):
    sensitivity = {
        name: {"a": {"size": {"form": "frequency"}}} for name in ("Influence", "participants")
    }
    entries = contents(
        load_study(write_study(tmp_path, people(), sensitivity=sensitivity))
    ).values()
    assert [e.axis for e in entries if e.name.lower() in ("influence", "participants")] == [
        "participants",
        "Influence",
    ]


@pytest.mark.parametrize(
    ("report", "cause"),
    [
        ({"separate": ["season"]}, 'unknown axis "season"'),
        ({"headline": ["onward_transmission"]}, 'needs a variant with "secondary: separate"'),
    ],
)
def test_a_first_page_that_cannot_be_made_is_refused(tmp_path, report, cause):
    with pytest.raises(InputError, match=cause):
        load_study(write_study(tmp_path, people(), report=report))


def test_with_no_secondary_case_no_table_gives_a_median_that_the_first_page_withholds(tmp_path):
    rows = [r for i in range(30) for r in household(f"h{i}", [0, None, None], child=[0, 0, 1])]
    study = write_study(
        tmp_path,
        rows,
        baseline={"susceptibility": ["child"], "priors": {"preset": "weak"}},
        sampling={"min_ess": 200, "simulations": 0, "permutations": 0},
        report={"tables": {kind: {"kind": kind} for kind in ("prior_sensitivity", "influence")}},
        acknowledge={"no_cases": "Nobody else fell ill."},
    )
    document = document_of(worker_for(study, tmp_path / "results"))
    first = cells_of(tables_in(document, "Main findings")[0])
    prior, influence = map(cells_of, tables_in(document, "Tables"))
    assert first["Secondary attack rate, average"][0].startswith("< ")
    assert first["Relative susceptibility: child vs not child"] == ["not estimable"]
    for name in ("Secondary attack rate, average", "Serial interval mean, days"):
        assert prior[name][:3] == ["–", first[name][0], "–"]
        assert influence[name] == [first[name][0], "–", "–", "–"]
