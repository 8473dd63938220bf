"""Several tables: joins, diaries, and the case definitions that rest on them."""

import pytest
from homespread.errors import InputError
from support.studies import analysis, household

PEOPLE = household("7", [0, 2], age=[40, 5]) + household("100000", [1, None], age=[9, 35])


def rooms(folder, homes, people=PEOPLE, name="rooms"):
    """Each household's rooms, from a joined table."""
    data = analysis(
        folder,
        people,
        tables={"homes": homes},
        data={"homes": {"join": "household"}},
        columns={"space": name},
        baseline={"susceptibility": ["space"]},
    ).data()
    return dict(zip(data.identifiers, data.covariates[0].values[data.start[:-1]], strict=True))


@pytest.mark.parametrize(
    "homes",
    [
        "household,rooms\n100000,5\n7,3\n",
        "household,rooms\n7.0,3\n100000.0,5\n",
        "Household ;ROOMS\n 7,0;3\n100000,0;5\n",
        "household,rooms\n7,3\n1e+05,5\n",
        "household,rooms\n007,4\n7,3\n100000,5\n,6\n,6\n",
    ],
)
def test_keys_join_however_each_file_stores_them(tmp_path, homes):
    assert rooms(tmp_path, homes) == {"7": 3, "100000": 5}


def test_a_name_in_two_tables_must_say_which(tmp_path):
    homes = "household,age\n7,80\n100000,12\n"
    assert rooms(tmp_path, homes, name="`homes.age`") == {"7": 80, "100000": 12}
    with pytest.raises(InputError, match=r"Write `people\.age` or `homes\.age`"):
        rooms(tmp_path, homes, name="age")


@pytest.mark.parametrize(
    ("homes", "cause"),
    [
        ("household,rooms\n7,3\n100000,5\n7.0,4\n", "line 2: duplicate key: lines 2 and 4"),
        ("household,rooms\nH7,3\n", 'no row of "homes" joins to anybody'),
        ("house_hold,rooms\n7,3\n", 'no column "household".*join: {ITS_COLUMN: household}'),
        ("household,rooms\n7,3\n1.23457E+11,5\n", "line 3.*a spreadsheet has rounded"),
    ],
)
def test_a_table_that_cannot_be_joined(tmp_path, homes, cause):
    with pytest.raises(InputError, match=cause):
        rooms(tmp_path, homes)


MEMBERS = "hh,member,enrolled\nA,0,28/02/2024\nA,1,28/02/2024\nA,2,28/02/2024\nA,3,28/02/2024\n"
DIARY = """\
hh;member;day;heat;cough
A;1;3;38,5;yes
A;0;0;39,0;yes
A;1;2;36,9;yes
A;1;4;38,0;no
A;2;1;;yes
A;2;2;37,7;no
"""
SWABS = "hh,member,taken,pcr\nA,2,5 Mar 2024,pos\nA,2,4 Mar 2024,pos\nA,1,4 Mar 2024,neg\n"


@pytest.mark.parametrize(
    ("definition", "onsets"),
    [
        ("fever", {3: "2024-03-02"}),
        ("cough", {3: "2024-03-01", 4: "2024-02-29"}),
        ("pcr", {4: "2024-03-03"}),
    ],
)
def test_each_case_definition_takes_its_onsets_from_its_own_table(tmp_path, definition, onsets):
    days = {
        "fever": "enrolled + min(diary, day, heat >= 37.8)",
        "cough": "enrolled + min(diary, day, cough)",
        "pcr": 'min(swabs, taken, pcr == "pos") - 1',
    }
    repeated = {"join": ["hh", "member"], "repeated": True}
    data = analysis(
        tmp_path,
        MEMBERS,
        tables={"diary": DIARY, "swabs": SWABS},
        data={"diary": repeated, "swabs": repeated},
        columns={"household": "hh", "index": "member == 0", "last_day": "enrolled + 10"},
        case_definitions={
            name: {"case": f"not is_missing({day})", "onset": f"where(index, enrolled, {day})"}
            for name, day in days.items()
        },
        baseline={"case_definition": definition},
    ).data()
    by_line = dict(
        zip(data.line[data.case], map(data.day_text, data.onset[data.case]), strict=True)
    )
    assert by_line == {2: "2024-02-28"} | onsets
    assert data.counts["at_risk"] == 3


def test_a_mapping_joins_keys_with_different_names(tmp_path):
    def joined(mapping):
        homes, keys = {"homes": "home,rooms\n100000,5\n7,3\n"}, {"homes": {"join": mapping}}
        model = {"susceptibility": ["rooms"]}
        return analysis(tmp_path, PEOPLE, tables=homes, data=keys, baseline=model).data()

    data = joined({"home": "household"})
    assert (data.identifiers, data.covariates[0].values.tolist()) == (["100000", "7"], [5, 5, 3, 3])
    with pytest.raises(InputError, match="map this table's column to the people's"):
        joined({"household": "home"})
