"""The bundled replicas, enlarged and simulated afresh."""

import json

import homespread
import numpy as np
import pandas as pd
from homespread.inference.fit import sample_posterior
from homespread.study.schema import Sampling
from ruamel.yaml import YAML
from support.studies import Analysis
from support.workflow import ROOT

DATA = ROOT / "data"
CAUCHEMEZ, GORDON = "cauchemez-2009", "gordon-2018"


def study_file(name):
    return DATA / name / f"{name}.yaml"


def simulated_values(name):
    """The parameters' values from which a replica was simulated."""
    values = pd.read_csv(DATA / name / "simulated.csv", index_col="quantity")["value"]
    return {key: value for key, value in values.items() if not key.startswith("serial_interval")}


def enlarged(people, copies):
    last = people["household"].max()
    many = [people.assign(household=people["household"] + i * last) for i in range(copies)]
    return pd.concat(many, ignore_index=True)


def cauchemez_people(copies, seed, study=None, values=None):
    """Copies of the 216 complete households, with new ages and outcomes. A case has ARI."""
    people = enlarged(
        pd.read_csv(DATA / CAUCHEMEZ / "people.csv").query("household <= 216"), copies
    )
    contact = people["member"] > 0
    people.loc[contact, "age"] = np.random.default_rng(seed).permutation(people["age"][contact])
    study, values = study or study_file(CAUCHEMEZ), values or simulated_values(CAUCHEMEZ)
    outcomes = homespread.simulate(study, values, "missing_onset.impute", data=people, seed=seed)
    ill = outcomes["case"] * 1
    return people.assign(onset=outcomes["onset"], fever=ill, cough=ill, sore_throat=0, runny_nose=0)


def with_people(folder, name, people, **baseline):
    """A bundled study on other people, with some of its baseline's keys replaced."""
    content = YAML(typ="safe").load(study_file(name))
    content["baseline"] |= baseline
    kept = {key: content[key] for key in content.keys() - {"report", "cross", "sampling"}}
    people.to_csv(folder / "people.csv", index=False)
    (folder / "study.yaml").write_text(json.dumps(kept), encoding="utf-8")
    return Analysis(folder / "study.yaml")


def posterior_draws(model, min_ess=400, seed=1):
    sampling = Sampling(chains=2, min_ess=min_ess, max_r_hat=1.05)
    posterior = sample_posterior(model, sampling, np.random.default_rng(seed))
    assert posterior.diagnostics.converged
    return posterior.draws
