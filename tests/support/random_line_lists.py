"""Draws a small random line list, with every column that a random study file may name."""

PROBE = "probe"
"""This small household lacks nothing but perhaps a status, so its outcomes can all be listed."""
_SHARED = (
    *("household", "site", "stated", "wanted", "recruitment", "first_day", "last_day"),
    *("child", "kind", "age", "fever", "dose"),
)


def random_rows(rng, design):
    """Draw a few small households, with gaps in all but the probe."""
    rows, gaps = [], rng.choice([0, 0.08])
    for name in [PROBE, *"abcdefgh"]:
        is_probe, zero = name == PROBE, rng.randint(1, 3)
        size = (
            rng.randint(2, 3) + (design != "cohort" and rng.random() < 0.5)
            if is_probe
            else rng.randint(1, 5)
        )
        shared = {
            "household": name,
            "site": rng.choice(["north", "south"]),
            "stated": size + rng.choice([0, 0, 1, 3]),
            "wanted": int(is_probe or rng.random() < 0.9),
            "recruitment": zero + rng.choice([0, 0, 1]) * (not is_probe),
        }
        for member in range(size):
            is_index = design != "cohort" and member < (1 if is_probe or rng.random() < 0.85 else 2)
            is_case = is_index or (is_probe and member == 0) or rng.random() < 0.45
            lag = rng.randint(1, 2) if is_probe else rng.choice([0, 1, 1, 2, 2, 3, 4, 7])
            row = shared | {
                "index": int(is_index),
                "ill": int(is_case),
                "onset": (zero if is_index else zero + lag) if is_case else None,
                "first_day": zero + 1 if is_probe else rng.choice([1, 1, 3]),
                "last_day": zero
                + (rng.randint(2, 3) if is_probe else rng.choice([0, 3, 5, 6, 6, 6])),
                "child": member % 2 if is_probe else rng.randint(0, 1),
                "kind": rng.choice("aabbc"),
                "age": rng.choice([-0.5, 0, 0.4, 1.1]),
                "fever": rng.randint(0, 1),
                "dose": rng.choice([None, 0, 3, 4, 5]),
                "pcr": rng.choice([int(is_case)] * 4 + [0, None]),
                "igg": rng.choice([int(is_case)] * 2 + [None]),
            }
            row |= {"id": len(rows), "swab_day": rng.choice([None, 2, 4, 5, 6, 8])}
            is_bounded = row["onset"] is not None and rng.random() < 0.2
            row["infected_after"] = -9 if is_case and (gaps or is_bounded) else None
            row["infected_by"] = (
                row["onset"] - rng.choice([0, 1]) if is_bounded else rng.choice([None, 6])
            )
            for column in (
                ("child", "onset") if not (is_probe or (is_index and rng.random() < 0.7)) else ()
            ):
                row[column] = None if rng.random() < gaps else row[column]
            if member and rng.random() < (
                0.25 if is_probe and member == size - 1 > 1 else 0.12 * (not is_probe)
            ):
                row["ill"] = None
            rows.append(row)
    rng.shuffle(rows)
    return rows


def alike(rows):
    """Put index cases first, and give each household one set of traits for the unlisted too."""
    shared = {
        row["household"]: {key: row[key] for key in _SHARED} | {"child": row["child"] or 0}
        for row in rows
    }
    return [row | shared[row["household"]] for row in sorted(rows, key=lambda row: -row["index"])]


def with_unlisted(rows, model):
    """Add the members whom a model takes to have stayed well, with their household's values."""
    if model.get("unlisted_members") != "well":
        return rows
    everyone = list(rows)
    for name, row in {row["household"]: row for row in rows}.items():
        well = dict.fromkeys(row) | {key: row[key] for key in _SHARED} | {"index": 0, "ill": 0}
        for _ in range(row["stated"] - sum(other["household"] == name for other in rows)):
            everyone.append(well | {"id": len(everyone)})
    return everyone


def swabs_of(rows):
    """Return a repeated table in which each person has their own results, and one later swab."""
    own = [{key: row[key] for key in ("id", "pcr", "igg", "swab_day")} for row in rows]
    return own + [swab | {"swab_day": 3 + swab["id"] % 4, "igg": None} for swab in own]
