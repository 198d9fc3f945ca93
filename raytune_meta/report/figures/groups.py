"""Sorts runs into the few groups that a box plot or a convergence plot can tell apart."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from raytune_meta.analysis.layout import Ints, floats, rows_by
from raytune_meta.analysis.wording import spell
from raytune_meta.report.drawing import colours
from raytune_meta.report.figures.subject import Subject
from raytune_meta.study import Factor


@dataclass(frozen=True)
class Groups:
    labels: list[str]
    colours: list[str]
    member: Ints  # each run's group; -1 for none
    remark: str = ""  # for the caption

    def split(self, rows: Ints) -> dict[int, Ints]:
        return {group: rows[own] for group, own in rows_by(self.member[rows]) if group >= 0}


def group_runs(subject: Subject, most: int) -> Groups:
    """By configuration if there are at most this many, else by algorithm, else by the parameter that matters most."""
    outline, layout = subject.outline, subject.layout
    if outline.design.kind == "tune":
        return _by_role(subject)
    if outline.design.kind in ("grid", "oat") and layout.point.max() < most:
        return _by_configuration(subject)
    algorithm = outline.algorithms[0]
    if len(outline.algorithms) > 1 or not algorithm.factors:
        pooled = any(algorithm.factors for algorithm in outline.algorithms)
        labels = [algorithm.label for algorithm in outline.algorithms]
        remark = "Each algorithm's configurations are pooled." * pooled
        return Groups(labels, colours.distinct(len(labels)), layout.algorithm, remark)

    name = subject.by_influence(algorithm)[0]
    factor = next(factor for factor in algorithm.factors if factor.name == name)
    column = subject.study.runs[f"params_{name}"]
    member, labels = cut(factor, column, min(most, 10), stretches=4)
    remark = f"Runs are grouped by {name}, which has the largest estimate; the other parameters vary within each group."
    if outline.design.kind == "oat":
        line = np.unique(layout.point[member != np.bincount(member + 1).argmax() - 1])
        member = np.where(np.isin(layout.point, line) | (layout.point == _centre(subject)), member, -1)
        remark = f"Only the runs that vary {name}, which has the largest estimate, are shown."
    palette = colours.distinct if factor.kind == "categorical" else colours.ordered
    labels = [f"{name} = {label}" for label in labels]
    return Groups(labels, palette(len(labels)), member, remark if len(algorithm.factors) > 1 else "")


def cut(factor: Factor, column: pd.Series, most: int, stretches: int) -> tuple[Ints, list[str]]:
    """Each run's value, or if there are more than `most` numbers its stretch, and their labels. -1 where inactive."""
    codes, found = pd.factorize(column, sort=factor.kind != "categorical")
    if factor.kind == "categorical":
        listed = list(factor.levels or ())
        order = sorted(range(len(found)), key=lambda i: listed.index(found[i]) if found[i] in listed else len(listed))
        return np.append(np.argsort(order), -1)[codes].astype(np.intp), [spell(found[i], factor) for i in order]
    if len(found) <= most:
        drawn = factor.levels is None and factor.kind == "float"
        return codes, [f"{value:.4g}" if drawn else spell(value, factor) for value in found]
    parts = np.array_split(floats(pd.Series(found)), stretches)
    stretch = np.repeat(np.arange(stretches), [len(part) for part in parts])
    digits = next((n for n in range(2, 12) if len({f"{part[0]:.{n}g}" for part in parts}) == stretches), 12) + 1
    form = ".0f" if factor.kind == "int" else f".{digits}g"
    return np.append(stretch, -1)[codes], [f"{part[0]:{form}} to {part[-1]:{form}}" for part in parts]


def _centre(subject: Subject) -> int:
    """In a one-at-a-time design, the configuration that has the commonest value of every parameter."""
    agreement = np.zeros(len(subject.layout.point), np.intp)
    for factor in subject.outline.algorithms[0].factors:
        codes = pd.factorize(subject.study.runs[f"params_{factor.name}"])[0] + 1
        agreement += codes == np.bincount(codes).argmax()
    return int(subject.layout.point[agreement.argmax()])


def _by_configuration(subject: Subject) -> Groups:
    algorithms, layout = subject.outline.algorithms, subject.layout
    labels, values = [], []
    for row in np.unique(layout.point, return_index=True)[1]:
        algorithm = algorithms[layout.algorithm[row]]
        values = [(factor, subject.study.runs[f"params_{factor.name}"].iloc[row]) for factor in algorithm.factors]
        settings = ", ".join(f"{factor.name}={spell(value, factor)}" for factor, value in values if pd.notna(value))
        if len(algorithms) == 1:
            labels.append(settings or algorithm.label)
        else:
            labels.append(f"{algorithm.label} ({settings})" if settings else algorithm.label)
    one_number = len(algorithms) == len(values) == 1 and values[0][0].kind != "categorical"
    return Groups(labels, (colours.ordered if one_number else colours.distinct)(len(labels)), layout.point)


def _by_role(subject: Subject) -> Groups:
    """The validation runs of each algorithm's default and tuned settings."""
    runs, algorithms = subject.study.runs, subject.outline.algorithms
    member, labels, palette = np.full(len(runs), -1), [], []
    for index, (algorithm, colour) in enumerate(zip(algorithms, colours.distinct(len(algorithms)), strict=True)):
        own = (subject.layout.algorithm == index) & (runs["design_phase"] == "validation").to_numpy(bool)
        for role, name in (("default", "default"), ("kept", "default"), ("tuned", "tuned")):
            if (rows := own & runs["design_role"].isin([role]).to_numpy()).any():
                member[rows] = len(labels)
                labels.append(f"{algorithm.label}, {name}")
                palette.append(
                    colour if role == "tuned" else colours.pale(colour, 0.5) if algorithms[1:] else colours.GREY
                )
    return Groups(labels, palette, member, "These are the validation runs.")
