"""Writes one synthetic study in many layouts, under varied names and codes, with decoy columns."""

import random
from datetime import date, timedelta

import pandas as pd
from support.studies import write_csv

NAMES = {
    "household": ["household", "hh_id", "Household ID", "family", "hhID", "compound", "house_no"],
    "member": ["member", "person", "Member no", "indiv"],
    "index": ["index", "index_case", "is_index", "Primary case", "role", "proband"],
    "ill": ["ill", "infected", "pcr_result", "Lab confirmed", "case", "flu_positive", "sick"],
    "onset": ["onset", "Date of onset", "onset_date", "symptom_onset", "date_ill"],
    "age": ["age", "Age", "age_years"],
    "size": ["household_size", "hhsize", "n_members"],
}
ODD_NAMES = {"household": "unit", "index": "q3", "ill": "q7", "onset": "d1", "member": "q2"}
CODES = [(1, 0), ("yes", "no"), ("Y", "N"), ("TRUE", "FALSE"), ("Yes", "No")]
DECOYS = {
    "prior_infection": lambda rng, p: rng.randrange(2),
    "vaccinated": lambda rng, p: rng.randrange(2),
    "smoking_status": lambda rng, p: rng.choice(["never", "past", "current"]),
    "pcr_done": lambda rng, p: int(p["ill"] or rng.random() < 0.7),
    "outcome": lambda rng, p: int(rng.random() < 0.05),
    "hiv_result": lambda rng, p: rng.choice(["Positive", "Negative", "Negative"]),
    "education": lambda rng, p: rng.choice(["none", "primary", "secondary"]),
    "wealth_index": lambda rng, p: p["home"] % 5,
    "primary_language": lambda rng, p: ["en", "fr"][p["home"] % 2],
    "date_vaccinated": lambda rng, p: rng.choice([None, date(2023, 10, rng.randint(1, 28))]),
    "titre_H1": lambda rng, p: rng.choice([5, 10, 40, 160]),
    "titre_H3": lambda rng, p: rng.choice([5, 10, 40, 160]),
    "hospitalised": lambda rng, p: int(p["ill"] and rng.random() < 0.2),
    "head_of_household": lambda rng, p: int(p["member"] == 1),
    "ward": lambda rng, p: p["home"] // 7,
}


class Synthetic:
    """The people of one study, with the names and codes under which it is written."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.people, risk = [], rng.uniform(0.1, 0.5)
        for home in range(1, rng.randint(30, 70)):
            size, start = rng.randint(2, 6), date(2024, 1, 1) + timedelta(rng.randrange(300))
            first = rng.randint(1, size) if seed % 2 else 1
            for member in range(1, size + 1):
                ill = member == first or rng.random() < risk
                wait = 0 if member == first else rng.randint(1, 10)
                self.people.append(
                    {"home": home, "member": member, "size": size, "index": member == first}
                    | {"ill": ill, "onset": start + timedelta(wait) if ill else None}
                    | {"start": start, "age": rng.randrange(80), "id": len(self.people) + 1}
                )
        self.names = {role: rng.choice(names) for role, names in NAMES.items()}
        if rng.random() < 0.1:
            role = rng.choice(list(ODD_NAMES))
            self.names[role] = ODD_NAMES[role]
        self.yes, self.no = rng.choice(CODES)
        self.results = rng.choice([(self.yes, self.no), ("Positive", "Negative"), ("POS", "NEG")])
        self.home_format = rng.choice(["{}", "H{:03}", "2024-{}x"])
        self.date_format = rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%d%b%Y"])
        self.has_onsets = rng.random() < 0.7
        decoys = rng.sample(sorted(DECOYS), rng.randint(0, 4))
        for person in self.people:
            person["decoys"] = {name: DECOYS[name](rng, person) for name in decoys}

    @property
    def counts(self):
        contacts = [person for person in self.people if not person["index"]]
        cases = sum(person["ill"] for person in contacts)
        return {"households": self.people[-1]["home"], "at_risk": len(contacts), "cases": cases}

    @property
    def firsts(self):
        return [person for person in self.people if person["index"]]

    def day(self, day):
        return day and day.strftime(self.date_format)

    def row(self, person, *roles):
        """Some of a person's columns, as this study writes them."""
        words = ("index case", "contact") if self.names["index"] == "role" else (self.yes, self.no)
        cells = person | {
            "household": self.home_format.format(person["home"]),
            "index": words[not person["index"]],
            "ill": self.results[not person["ill"]],
            "onset": self.day(person["onset"]),
        }
        roles = [role for role in roles if role != "onset" or self.has_onsets]
        row = {self.names[role]: cells[role] for role in roles if role != "decoys"}
        return row | (person["decoys"] if "decoys" in roles else {})

    def swabs(self, person):
        """Three dated results, of which one is positive in a case."""
        positive = self.rng.randrange(3) if person["ill"] else None
        return [
            {"swab_date": self.day(person["start"] + timedelta(1 + 5 * visit))}
            | {"swab_result": self.results[visit != positive]}
            for visit in range(3)
        ]


OWN = ("index", "age", "ill", "onset", "decoys")


def long(s, folder):
    rows = [s.row(p, "household", "member", *OWN) for p in s.people]
    write_csv(
        folder / "people.csv", s.rng.sample(rows, len(rows)) if s.rng.random() < 0.5 else rows
    )


def wide(s, folder):
    pattern, rows = s.rng.choice(["{name}_{n}", "m{n}_{name}", "{name}{n}"]), {}
    for p in s.people:
        own = s.row(p, "index", "age", "ill", "onset").items()
        row = rows.setdefault(p["home"], s.row(p, "household", "size"))
        row |= {pattern.format(name=name, n=p["member"]): cell for name, cell in own}
    write_csv(folder / "homes.csv", list(rows.values()))


def contacts_alone(s, folder):
    rows, hints = [], s.rng.choice([("size",), ("index",), ("size", "index"), ()])
    for p in (p for p in s.people if not p["index"]):
        first = s.firsts[p["home"] - 1]
        row = s.row(p, "household", "age", "ill", "onset", "decoys", *{"size"} & set(hints))
        if "index" in hints:
            row |= {"index_age": first["age"]}
            row |= {"index_onset": s.day(first["onset"])} if s.has_onsets else {}
        rows.append(row)
    write_csv(folder / "contacts.csv", rows)


def cases_alone(s, folder):
    s.has_onsets = True
    roles = ("household", "size", "age", "onset", "decoys", *s.rng.choice([(), ("index",)]))
    write_csv(folder / "cases.csv", [s.row(p, *roles) for p in s.people if p["ill"]])


def counts(s, folder):
    homes = pd.DataFrame(s.people).groupby("home").agg(size=("ill", "size"), cases=("ill", "sum"))
    names = s.rng.choice(
        [("size", "cases"), ("contacts", "secondary_cases"), ("members", "infected")]
    )
    homes = (homes - (names[0] == "contacts")).set_axis(names, axis=1)
    if s.rng.random() < 0.5:
        homes = homes.value_counts().rename(s.rng.choice(["households", "n", "Frequency"]))
    homes.reset_index().rename(columns={"home": s.names["household"]}).to_csv(
        folder / "counts.csv", index=False
    )


def visits(s, folder):
    own = ("household", "member", "index", "age", "onset", "decoys")
    write_csv(folder / "swabs.csv", [s.row(p, *own) | x for p in s.people for x in s.swabs(p)])


def _tables(s):
    by_id = s.rng.random() < 0.5

    def key(p):
        return {"person_id": f"P{p['id']}"} if by_id else s.row(p, "household", "member")

    home = s.rng.choice([s.names["household"], "id", "hh"])
    return {
        "households": [
            {home: s.home_format.format(p["home"]), "rooms": s.rng.randint(1, 5)} | s.row(p, "size")
            for p in s.firsts
        ],
        "people": [
            key(p) | s.row(p, "household", "index", "age", "onset", "decoys") for p in s.people
        ],
        "swabs": [key(p) | swab for p in s.people for swab in s.swabs(p)],
    }


def several_files(s, folder):
    for name, rows in _tables(s).items():
        write_csv(folder / f"{name}.csv", rows)


def sheets(s, folder):
    with pd.ExcelWriter(folder / "study.xlsx") as book:
        pd.DataFrame({"Notes": ["Synthetic data"]}).to_excel(
            book, sheet_name="Read me", index=False
        )
        for name, rows in _tables(s).items():
            pd.DataFrame(rows).to_excel(book, sheet_name=name.title(), index=False)


def sites(s, folder):
    """Two sites, which each number their households from 1, in one file or in two."""
    half, rows = len(s.firsts) // 2, {"north": [], "south": []}
    for p in s.people:
        again = p | {"home": (p["home"] - 1) % half + 1} if p["home"] <= 2 * half else p
        rows["south" if p["home"] > half else "north"].append(s.row(again, "household", *OWN))
    if s.rng.random() < 0.5:
        for site, own in rows.items():
            write_csv(folder / f"{site}.csv", own)
    else:
        name = s.rng.choice(["site", "team"])
        write_csv(folder / "all.csv", [{name: site} | row for site in rows for row in rows[site]])


def redcap(s, folder):
    """An export with events, a repeating event or a repeating instrument for the swabs."""
    kind, rows = s.rng.choice(["events", "repeating event", "instrument"]), []
    for p in s.people:
        for visit, swab in enumerate([None, *s.swabs(p)]):
            where = {"redcap_event_name": f"day_{visit}_arm_1"}
            if kind == "repeating event":
                where = {"redcap_event_name": "swab_arm_1" if visit else "baseline_arm_1"}
                where |= {"redcap_repeat_instrument": None, "redcap_repeat_instance": visit or None}
            elif kind == "instrument":
                where = {"redcap_repeat_instrument": "swab" if visit else None}
                where |= {"redcap_repeat_instance": visit or None}
            own = s.row(p, "household", "index", "age", "onset", "decoys") | {"entry_complete": 2}
            rows.append(
                {"record_id": p["id"]} | where | (swab | {"swab_complete": 2} if swab else own)
            )
    write_csv(folder / "export.csv", rows)


def redcap_by_household(s, folder):
    rows = []
    for p in s.people:
        start = {"record_id": p["home"], "redcap_repeat_instrument": None}
        if p["member"] == 1:
            rows.append(start | {"redcap_repeat_instance": None, "rooms": s.rng.randint(1, 5)})
        start |= {"redcap_repeat_instrument": "member", "redcap_repeat_instance": p["member"]}
        rows.append(start | s.row(p, *OWN))
    write_csv(folder / "export.csv", rows)


def repeat_groups(s, folder):
    """A form for each household, its members, and their swabs, from ODK or KoboToolbox."""
    key, parent = s.rng.choice([("KEY", "PARENT_KEY"), ("_index", "_parent_index")])
    home, person = ("uuid:{}", "uuid:{}/member[{}]") if key == "KEY" else ("{}", "{2}")
    own = ("index", "age", "onset", "decoys")
    ids = {p["id"]: person.format(p["home"], p["member"], p["id"]) for p in s.people}
    swabs = [swab | {parent: ids[p["id"]]} for p in s.people for swab in s.swabs(p)]
    tables = {
        "form": [
            s.row(p, "household") | {"rooms": 3, key: home.format(p["home"])} for p in s.firsts
        ],
        "form-member": [
            s.row(p, *own) | {parent: home.format(p["home"]), key: ids[p["id"]]} for p in s.people
        ],
        "form-swab": [swab | {key: number} for number, swab in enumerate(swabs, 1)],
    }
    for name, rows in tables.items():
        write_csv(folder / f"{name}.csv", rows)


LAYOUTS = [
    *(long, wide, contacts_alone, cases_alone, counts, visits, several_files, sheets, sites),
    *(redcap, redcap_by_household, repeat_groups),
]
