"""Finds words for a study's case definitions, inclusion rules and columns.

The study's own description comes first. Failing that, a common form is written out, and anything
else goes into a table of definitions.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence

from homespread.errors import Place, counted, listing
from homespread.features.pairs.conditions import parse_condition
from homespread.prepare.column_names import names_a_person
from homespread.prepare.names import HOUSEHOLD_SIZE
from homespread.report.document import Table
from homespread.report.labels import Labels, capital
from homespread.report.methods.expressions import Phrases, TooIntricate, is_condition
from homespread.study.expressions import (
    Call,
    Expression,
    Name,
    Node,
    column_or_formula,
    walk,
)
from homespread.study.settings import Settings
from homespread.study.study import Study
from homespread.study.variants import BASELINE

INCLUDE = "include"
"""This key of `descriptions` stands for the baseline's inclusion rule."""
_ROLES = {
    "index": "An index case",
    "onset": "The day of onset",
    "recruitment": "The day of recruitment",
    "first_day": "The first day of follow-up",
    "last_day": "The last day of follow-up",
}
_BOUNDS = {
    "infected_after": "The last day before any infection",
    "infected_by": "The day by which any infection had happened",
}
_PRIVATE = "A rule that may name households or people, and so is not printed"
_IN_THE_TABLE = "in the table of definitions"

Sentences = dict[str, str]
"""Sentences are kept under their topics, so that those of two variants can be compared."""


def tidy(text: str) -> str:
    """Return text with each run of white space as one space."""
    return " ".join(text.split())


def end_of_follow_up(settings: Settings) -> str:
    """Return the words for when a person's time at risk ended, to follow "until"."""
    end = "the end of their follow-up"
    if days := settings.follow_up.days:
        return f"{counted(days, 'day')} after the index case's onset, or {end} if sooner"
    return end


def nodes_behind(study: Study, column: str) -> list[Node]:
    """Return the parts of a column's definition, and of those of the columns that it rests on."""
    trees = (study.columns[name].tree for name in study.columns_behind([column]))
    return [Name(column), *(node for tree in trees for node in walk(tree))]


def size_covariates(study: Study, settings: Settings) -> list[str]:
    """Return the columns of a model's ratios that are made from the household's size."""
    columns = dict.fromkeys([*settings.susceptibility, *settings.infectivity])
    return [column for column in columns if Name(HOUSEHOLD_SIZE) in nodes_behind(study, column)]


def rule_names(study: Study) -> set[str]:
    """Return every name and rule that the methods section may put into words."""
    file, settings = study.file, [variant.settings for variant in study.variants.values()]
    rules = {text for d in file.case_definitions.values() for text in (d.case, d.onset)}
    for each in settings:
        rules |= {each.include, each.members, each.community.value, each.community.last_day}
        rules |= {text for test in each.tests.values() for text in (test.result, test.day)}
    texts = {tidy(text) for text in rules if text}
    expressions = [*study.columns.values(), *(column_or_formula(t, Place("")) for t in texts)]
    conditions = {tidy(text) for each in settings for text in each.pairs.values()}
    expressions += [parse_condition(text, Place("")) for text in conditions]
    used = {name for expression in expressions for name in expression.names}
    return (
        {INCLUDE, *study.role_columns, *file.case_definitions, *file.data, *file.columns}
        | study.covariates
        | study.entry_names
        | conditions
        | texts
        | used
    )


class Wording:
    """This words one study's rules, and collects those that need the table of definitions."""

    def __init__(self, study: Study) -> None:
        self.study, self.labels = study, Labels(study)
        self._descriptions = {tidy(k): tidy(v) for k, v in study.file.report.descriptions.items()}
        self._phrases = Phrases(self._in_an_expression)
        self._roles = _ROLES | {n: text for n, text in _BOUNDS.items() if n in study.role_columns}
        self._terms: dict[str, str] = {}
        self._definitions: dict[str, str] = {}

    def definitions(self) -> list[Table]:
        """Return the table of the rules that had no plain wording, if there were any."""
        note = "Each rule is given as it was written for the software, in the data's own names."
        table = Table.of(
            ["Term", "Rule"], self._definitions.items(), "Definitions.", [note], stub=2
        )
        return [table] if self._definitions else []

    def named(self, text: str) -> str:
        """Return the words for a column, a table or an expression that gives a value."""
        if text in self.study.covariates or text in self.study.columns:
            return f"“{self.labels.name(text)}”"
        expression = column_or_formula(text, Place(""))
        return (
            self._descriptions.get(tidy(text))
            or self._written_out(expression, self._phrases.value)
            or f"{self._term('Quantity', expression)} {_IN_THE_TABLE}"
        )

    def became_cases(self, settings: Settings) -> str:
        """Return the words that say of some people that they met the case definition."""
        description = self._case_description(settings)
        return f"had {description}" if description and description[-1] != "." else "became cases"

    def case(self, settings: Settings) -> Sentences:
        """Say who counted as a case, and when they fell ill."""
        if description := self._case_description(settings):
            return {"case": _framed("A case was a household member with", description)}
        case, onset = self.study.case_expressions(settings.case_definition or "")
        case = self._resolved(case)
        clause = self._written_out(case, self._phrases.clause)
        rule = (
            f"for whom {clause}"
            if clause
            else f"who met {self._term('Rule', case)} {_IN_THE_TABLE}"
        )
        found = {"case": f"A case was a household member {rule}."} | self._behind(case)
        if settings.descriptor.needs_days and onset.tree != Name("onset"):
            found["case"] += f" Their day of onset was {self.named(onset.text)}."
            found |= self._behind(onset)
        return found

    def inclusion(self, settings: Settings) -> Sentences:
        """Say which households were included."""
        if tidy(settings.include or "true").casefold() == "true":
            return {"include": "We included every enrolled household."}
        if description := self._inclusion_description(settings):
            return {"include": _framed("We included", description)}
        rule = self._resolved(column_or_formula(settings.include or "", Place("")))
        if clause := self._written_out(rule, self._phrases.clause):
            whom = f"in which, for every member, {clause}"
        else:
            whom = f"in which every member met {self._term('Rule', rule)} {_IN_THE_TABLE}"
        return {"include": f"We included the households {whom}."} | self._behind(rule)

    def pair(self, name: str, text: str) -> Sentences:
        """Say which ordered pairs of housemates are of one kind."""
        subject, topic = f"The kind of pair “{self.labels.name(name)}”", f"pair {name}"
        if description := self._pair_description(name, text):
            return {topic: _framed(f"{subject} was", description)}
        rule = parse_condition(text, Place(""))
        clause = self._written_out(rule, self._phrases.clause)
        which = (
            f"in which {clause}"
            if clause
            else f"that met {self._term('Rule', rule)} {_IN_THE_TABLE}"
        )
        return {topic: f"{subject} was any {which}."} | self._behind(rule)

    def result(self, name: str, text: str) -> Sentences:
        """Say when a test's result is positive."""
        subject, topic = f"A positive result of “{self.labels.name(name)}”", f"result {name}"
        if description := self._descriptions.get(tidy(text)):
            return {topic: _framed(f"{subject} meant", description)}
        rule = self._resolved(column_or_formula(text, Place("")))
        clause = self._written_out(rule, self._phrases.clause)
        clause = clause or f"the person met {self._term('Rule', rule)} {_IN_THE_TABLE}"
        return {topic: f"{subject} meant that {clause}."} | self._behind(rule)

    def day_of(self, name: str, text: str) -> Sentences:
        """Say on which day a test was taken."""
        subject = f"The day of “{self.labels.name(name)}” was"
        words = self._descriptions.get(tidy(text)) or self.named(text)
        return {f"result day {name}": _framed(subject, words)}

    def _pair_description(self, name: str, text: str) -> str | None:
        """Return a kind of pair's description. Its name serves only if it stands for one rule."""
        rules = {variant.settings.pairs.get(name, text) for variant in self.study.variants.values()}
        is_plain = len(rules) == 1 and name not in self.study.columns
        return self._descriptions.get(tidy(text)) or (
            self._descriptions.get(name) if is_plain else None
        )

    def exclusion(self, step: str, settings: Settings) -> str:
        """Return the reason behind one step of a flow, as words that can follow "because"."""
        reason, included = step.removeprefix("Excluded: "), self._inclusion_description(settings)
        if reason == "the inclusion rule is not met" and included and included[-1] != ".":
            return f"they were not among {included}"
        reason = re.sub(r"^no ", "there was no ", reason)
        for present, past in ((" is ", " was "), (" lacks ", " lacked "), (" has ", " had ")):
            reason = re.sub(f'{present}(?=[^"]*$)', past, reason)
        return self.labels.in_words(reason)

    def columns(self, names: Iterable[str]) -> Sentences:
        """Say what each of some columns means, and each column that it is made from."""
        found: Sentences = {}
        for name in names:
            subject = self._roles.get(name) or f"“{capital(self.labels.name(name))}”"
            verb, topic = "was" if name in self._roles else "meant", f"column {name}"
            if description := self._descriptions.get(name):
                found[topic] = _framed(f"{subject} {verb}", description)
            elif (expression := self.study.columns.get(name)) is not None:
                if not isinstance(expression.tree, Name):  # A new name for a column needs no words.
                    found[topic] = self._meaning(name, subject, expression)
                elif name not in self._roles:
                    found[topic] = f"{subject} was {self._phrases.value(expression.tree)}."
                found |= self._behind(expression, before=name)
        return found

    def _meaning(self, name: str, subject: str, expression: Expression) -> str:
        def worded(node: Node) -> str:
            if isinstance(node, Call) and node.function == "since":
                return (
                    f"People counted as {self.labels.name(name)} "
                    f"{self._phrases.switch(*node.arguments)}, so their status could change "
                    "during follow-up."
                )
            if is_condition(node):
                verb = "was a member for whom" if name in _ROLES else "meant that"
                return f"{subject} {verb} {self._phrases.clause(node)}."
            return f"{subject} was {self._phrases.value(node)}."

        if sentence := self._written_out(expression, worded):
            return sentence
        self._definitions[capital(self.labels.name(name))] = self._printable(expression)
        return f"{subject} is defined {_IN_THE_TABLE}."

    def _behind(self, expression: Expression, before: str | None = None) -> Sentences:
        """Say what the defined columns in an expression mean. A column sees only earlier ones."""
        defined = list(self.study.columns)
        defined = defined[: defined.index(before)] if before else defined
        used = [name for name in defined if name in expression.names]
        return {} if self._is_private(expression) else self.columns(used)

    def _case_description(self, settings: Settings) -> str | None:
        name = settings.case_definition or ""
        rule = tidy(self.study.file.case_definitions[name].case)
        return self._descriptions.get(name) or self._descriptions.get(rule)

    def _inclusion_description(self, settings: Settings) -> str | None:
        is_baseline_s = settings.include == self.study.variants[BASELINE].settings.include
        own = self._descriptions.get(tidy(settings.include or ""))
        return own or (self._descriptions.get(INCLUDE) if is_baseline_s else None)

    def _in_an_expression(self, name: str) -> str:
        if name == HOUSEHOLD_SIZE:
            return "the household's size"
        is_raw = name not in self.study.columns and name not in self.study.covariates
        description = self._descriptions.get(name, "") if is_raw else ""
        return description.removesuffix(".") or f"“{self.labels.name(name)}”"

    def _resolved(self, expression: Expression) -> Expression:
        """Return the definition of the column that an expression names, or else the expression."""
        name = expression.tree.name if isinstance(expression.tree, Name) else ""
        own = self.study.columns.get(name, expression)
        return expression if name in own.names else own

    def _written_out(self, expression: Expression, word: Callable[[Node], str]) -> str | None:
        try:
            return None if self._is_private(expression) else word(expression.tree)
        except TooIntricate:
            return None

    def _term(self, kind: str, expression: Expression) -> str:
        """Enter an expression in the table of definitions, and return the term for it."""
        term = self._terms.setdefault(tidy(expression.text), f"{kind} {len(self._terms) + 1}")
        self._definitions[term] = self._printable(expression)
        return term.lower()

    def _printable(self, expression: Expression) -> str:
        return _PRIVATE if self._is_private(expression) else tidy(expression.text)

    def _is_private(self, expression: Expression) -> bool:
        """Return whether an expression reads an identifier, and so may name someone."""
        file = self.study.file
        keys = ["household", *getattr(self.study.columns.get("household"), "names", ())]
        for table in file.data.values():
            keys += [*table.join, *table.join.values(), *table.one_row_per]
        private = {key.strip("` ").casefold() for key in keys}
        names = {name.strip().casefold() for name in expression.names}
        looks_private = any(re.search(r"(^|[_. ]|hh)id$|name", name) for name in names)
        looks_private |= any(map(names_a_person, expression.names))
        return not isinstance(expression.tree, Name) and bool(names & private or looks_private)


def _framed(opening: str, description: str) -> str:
    """Complete a sentence with a description, unless that is a whole sentence itself."""
    is_whole = description[0].isupper() and description.endswith(".")
    return description if is_whole else f"{opening} {description.removesuffix('.')}."


def prose(items: Sequence[str]) -> str:
    """Join all the items as a list in a sentence, such as "a, b and c"."""
    return listing(items, most=len(items))
