"""Sorts runs into the few groups that a box plot or a convergence plot can tell apart."""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from raytune_meta.analysis.wording import listing, spell
from raytune_meta.model import Factor
from raytune_meta.report.drawing import colours
from raytune_meta.report.drawing.lettering import width_of
from raytune_meta.report.figures.subject import Subject
from raytune_meta.util.arrays import Ints, floats, rows_by

_WIDEST_LABEL = 120.0  # points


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
    sweep, run_index = subject.info, subject.run_index
    if sweep.design.kind == "tune":
        return _by_role(subject)
    if sweep.design.kind in ("grid", "oat") and run_index.point.max() < most:
        return _by_configuration(subject)
    algorithm = sweep.algorithms[0]
    if len(sweep.algorithms) > 1 or not algorithm.factors:
        pooled = any(algorithm.factors for algorithm in sweep.algorithms)
        labels = [algorithm.label for algorithm in sweep.algorithms]
        remark = "Each algorithm's configurations are pooled." * pooled
        return Groups(labels, colours.distinct(len(labels)), run_index.algorithm, remark)

    name = subject.by_influence(algorithm)[0]
    factor = next(factor for factor in algorithm.factors if factor.name == name)
    column = subject.data.runs[f"params_{name}"]
    member, labels = cut(factor, column, most, stretches=4)
    remark = f"Runs are grouped by {name}, which has the largest estimate; the other parameters vary within each group."
    if sweep.design.kind == "oat":
        at_centre = run_index.point == _centre(subject)
        member = np.where(at_centre | (member != member[at_centre][0]), member, -1)
        remark = f"Only the runs that vary {name}, which has the largest estimate, are shown."
    palette = colours.distinct if factor.kind == "categorical" else colours.ordered
    labels = [f"{name}={label}" for label in labels]
    return Groups(labels, palette(len(labels)), member, remark if len(algorithm.factors) > 1 else "")


def cut(factor: Factor, column: pd.Series, most: int, stretches: int) -> tuple[Ints, list[str]]:
    """Each run's value, or if there are more than `most` numbers its stretch, and their labels. -1 where inactive."""
    codes, found = pd.factorize(column, sort=factor.kind != "categorical")
    if factor.kind == "categorical":
        listed = list(factor.levels or ())
        order = sorted(range(len(found)), key=lambda i: listed.index(found[i]) if found[i] in listed else len(listed))
        return np.append(np.argsort(order), -1)[codes].astype(np.intp), [spell(found[i], factor) for i in order]
    drawn = factor.levels is None and factor.kind == "float"
    if len(found) <= (stretches if drawn else most):
        return codes, [f"{value:.4g}" if drawn else spell(value, factor) for value in found]
    numbers = floats(pd.Series(found))
    if drawn:
        edges = [float(factor.at(index / stretches)) for index in range(stretches + 1)]
        ends = list(itertools.pairwise(edges))
    else:
        ends = [(part[0], part[-1]) for part in np.array_split(numbers, stretches)]
    stretch = np.searchsorted([start for start, _ in ends[1:]], numbers, side="right")
    digits = next((n for n in range(3, 12) if len({f"{start:.{n}g}" for start, _ in ends}) == stretches), 12)
    form = ".0f" if factor.kind == "int" else f".{digits}g"
    return np.append(stretch, -1)[codes], [f"{start:{form}} to {end:{form}}" for start, end in ends]


def _centre(subject: Subject) -> int:
    """In a one-at-a-time design, the configuration that has the commonest value of every parameter."""
    agreement = np.zeros(len(subject.run_index.point), np.intp)
    for factor in subject.info.algorithms[0].factors:
        codes = pd.factorize(subject.data.runs[f"params_{factor.name}"])[0] + 1
        agreement += codes == np.bincount(codes).argmax()
    return int(subject.run_index.point[agreement.argmax()])


def configuration_labels(subject: Subject) -> tuple[list[str], list[str], str]:
    """The configurations' names in the tables, shorter ones for figures, and how to read the shorter."""
    algorithms, run_index = subject.info.algorithms, subject.run_index
    rows = np.unique(run_index.point, return_index=True)[1]
    owners = [algorithms[position] for position in run_index.algorithm[rows]]
    settings = [
        {
            factor.name: spell(value, factor)
            for factor in owner.factors
            if pd.notna(value := subject.data.runs[f"params_{factor.name}"].iloc[row])
        }
        for row, owner in zip(rows, owners, strict=True)
    ]
    texts = [_spelt(setting) for setting in settings]
    names = [f"{owner.label} ({text})" if text else owner.label for owner, text in zip(owners, texts, strict=True)]
    remark = ""
    if subject.info.design.kind == "oat" and len(algorithms) == 1 and len(algorithms[0].factors) > 1:
        centre = settings[_centre(subject)]
        texts = [_spelt({k: v for k, v in setting.items() if v != centre.get(k)}) or "centre" for setting in settings]
        remark = f"Labels give the change from the centre, {_spelt(centre)}."
    elif max(map(width_of, texts if len(algorithms) == 1 else names)) > _WIDEST_LABEL:
        texts = [", ".join(setting.values()) for setting in settings]
        varied = list(dict.fromkeys(name for setting in settings for name in setting))
        remark = f"Labels give the values of {listing(varied, most=len(varied))}." if varied else ""
    short = [
        f"{owner.label} ({text})" if text and algorithms[1:] else text or owner.label
        for owner, text in zip(owners, texts, strict=True)
    ]
    return names, short, remark


def _spelt(setting: dict[str, str]) -> str:
    return ", ".join(f"{name}={value}" for name, value in setting.items())


def _by_configuration(subject: Subject) -> Groups:
    algorithms, run_index = subject.info.algorithms, subject.run_index
    _, labels, remark = configuration_labels(subject)
    factors = [factor for algorithm in algorithms for factor in algorithm.factors]
    if len(algorithms) == len(factors) == 1 and factors[0].kind != "categorical":
        palette = colours.ordered(len(labels))
    elif len(labels) > colours.MOST_DISTINCT and factors:
        owners = run_index.algorithm[np.unique(run_index.point, return_index=True)[1]]
        palette = [colours.distinct(len(algorithms))[owner] for owner in owners]
    else:
        palette = colours.distinct(len(labels))
    return Groups(labels, palette, run_index.point, remark)


def _by_role(subject: Subject) -> Groups:
    """The validation runs of each algorithm's default and tuned settings."""
    runs, algorithms = subject.data.runs, subject.info.algorithms
    labels: list[str] = []
    member, palette = np.full(len(runs), -1), []
    for index, (algorithm, colour) in enumerate(zip(algorithms, colours.distinct(len(algorithms)), strict=True)):
        own = (subject.run_index.algorithm == index) & (runs["design_phase"] == "validation").to_numpy(bool)
        for role, name in (("default", "default"), ("kept", "default"), ("tuned", "tuned")):
            if (rows := own & runs["design_role"].isin([role]).to_numpy()).any():
                member[rows] = len(labels)
                labels.append(f"{algorithm.label}, {name}")
                palette.append(
                    colour if role == "tuned" else colours.pale(colour, 0.5) if algorithms[1:] else colours.GREY
                )
    return Groups(labels, palette, member, "These are the validation runs.")
