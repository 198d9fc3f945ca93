"""The sentences about one recommendation: what to use, how sure that is, and what it gains."""

import numpy as np

from raytune_meta.analysis.ablation import SURROGATE, VALIDATION
from raytune_meta.analysis.choice import Choice, Record
from raytune_meta.analysis.fitting import Part
from raytune_meta.analysis.gains import STANDARDISED, Gain, amount_text, gain_text
from raytune_meta.analysis.labels import values_text
from raytune_meta.analysis.recommendation import Recommendation
from raytune_meta.analysis.wording import apart, counted, listing, percent, problem_name, rounded

ESSENTIAL, SERIOUS, USEFUL, DETAIL = 40, 30, 20, 10  # weights of parts
_NOTABLE_RATE = 0.1  # a change in the share of runs that succeed


def setting(each: Recommendation) -> Part:
    label, text = each.algorithm.label, values_text(each.algorithm, each.values)
    if not each.values:
        return Part([f"{label}."], ESSENTIAL + 9)
    if each.is_default:
        return Part([f"{label} with its default, {text}.", f"{label} with its default values."], ESSENTIAL)
    return Part([f"{label} with {text}.", f"{label} with the values in tables/recommendation.csv."], ESSENTIAL + 9)


def certainty(each: Recommendation) -> list[Part]:
    """Which other configurations are not significantly worse, and how much better one of them could be."""
    choice, others = each.choice, len(each.choice.worse) - 1
    if not others or each.gain.source == VALIDATION:
        return [Part([f"{each.note.capitalize()}."], SERIOUS)] if each.is_default and each.note else []
    if not choice.board.varies.any():
        return [Part(["Every run tied, so these runs favour no configuration."], ESSENTIAL)]
    if choice.board.seeds < 2:
        return [Part(["With one run each, its lead may be luck."], ESSENTIAL)]
    if not choice.board.shows_scatter:
        return [Part(["Nearly all runs tied, so its lead may be luck."], ESSENTIAL)]
    if not len(rivals := choice.rivals):
        return [
            Part(
                ["The other configuration is worse." if others == 1 else f"All {others:,} others are worse.", ""],
                USEFUL,
            )
        ]
    verb = "is" if len(rivals) == 1 else "are"
    forms = [f"{len(rivals):,} of the {counted(others, 'other')} {verb} not significantly worse."]
    if len(rivals) <= 3:
        names = [values_text(each.algorithm, each.values_of(rival)) for rival in rivals]
        forms.insert(0, f"Not significantly worse: {'; '.join(names)}.")
    return [Part(forms, SERIOUS), *could_be_better(choice)]


def could_be_better(choice: Choice) -> list[Part]:
    if not choice.shortfall > 0:
        return []
    amount = amount_text(choice.board.measure, choice.shortfall)
    return [Part([f"The true best may beat it by up to {amount}.", ""], USEFUL)]


def gain(each: Recommendation) -> list[Part]:
    """Its gain over the default or, failing that, its result."""
    choice, found = each.choice, each.gain
    if each.is_default or not choice.board.varies.any():
        return [
            Part(["nothing tried beats the default." if each.is_default else "none in these runs."], ESSENTIAL),
            *result(each),
        ]
    if np.isnan(found.value):
        why = "the default was not run" if each.default is not None else "a parameter declares no default"
        return [Part([f"unknown, since {why}."], ESSENTIAL), *result(each)]
    against = {
        SURROGATE: "a model's estimate for the default, which was not run",
        VALIDATION: "the default on fresh seeds",
    }
    opening = f"against {against.get(found.source, 'the default')}, {gain_text(found)}"
    parts = [Part([f"{opening}{_averaged(choice, found)}.", f"{opening}."], ESSENTIAL)]
    if not found.low > 0:
        parts.append(Part(["That may be luck, so the default is as safe a choice.", "That may be luck."], ESSENTIAL))
    if each.default_at is not None:
        parts += against_other(choice, each.default_at)
    if each.test_gain:
        parts.append(Part([f"On the test problems, {gain_text(each.test_gain)}."], SERIOUS))
    return parts


def against_other(choice: Choice, other: int) -> list[Part]:
    """The change in the success rate or, where the gain has no everyday unit, the medians on one problem."""
    mine, theirs = (choice.record(at) for at in (choice.chosen, other))
    if abs(mine.solved - theirs.solved) >= _NOTABLE_RATE * mine.runs:
        rates = [percent(record.solved / record.runs) for record in (mine, theirs)]
        return [Part([f"It reaches the optimum in {rates[0]} of runs, against {rates[1]}.", ""], USEFUL + 2)]
    board = choice.board
    if board.measure not in (STANDARDISED, "value"):
        return []
    leads = board.weights * (np.median(board.response[:, other], 1) - np.median(board.response[:, choice.chosen], 1))
    problem = board.problems[int(leads.argmax())]
    medians = _medians(choice, problem, choice.chosen, other)
    where = f" on {problem_name(board.scored.data.info, problem)}" * (len(board.problems) > 1)
    return (
        [Part([f"Its median {medians[0]}{where} is {medians[1]}, against {medians[2]}.", ""], USEFUL + 2)]
        if medians
        else []
    )


def result(each: Recommendation) -> list[Part]:
    """What its runs gave, beside the middle configuration if there are several."""
    choice, record = each.choice, each.record
    board, count = choice.board, len(choice.worse)
    middle = int(np.argsort(board.scores.mean(axis=1), kind="stable")[count // 2])
    forms = []
    if len(board.problems) == 1 and (medians := _medians(choice, board.problems[0], choice.chosen, middle)):
        beside = f", against {medians[2]} for the middle configuration" * (medians[1] != medians[2])
        forms.append(f"Its median {medians[0]} is {medians[1]}{beside}.")
    elif middle != choice.chosen and board.varies.any() and (lead := choice.gaps.mean[middle]) > 0:
        forms.append(f"In these runs it beat the middle configuration by {amount_text(board.measure, lead)}.")
    if record.solved or (not forms and board.measure == "log_error"):
        forms.append(f"It reaches the optimum in {record.solved:,} of {counted(record.runs, 'run')}.")
    return [Part([text, ""], USEFUL + 2) for text in forms]


def weaknesses(each: Recommendation) -> list[Part]:
    """Where it fails, and on which problems it loses."""
    sweep, parts = each.choice.board.scored.data.info, []
    if text := _unusable(each.record):
        default = None if each.default_at is None or each.is_default else each.choice.record(each.default_at)
        beside = f" (the default: {default.failed + default.infeasible:,})" if default else ""
        parts.append(Part([f"It {text}{beside}.", f"It {text}."], ESSENTIAL))
    beaten = [] if each.gain.source == VALIDATION else [p for p in each.choice.beaten_on() if p not in each.loses_on]
    for opening, problems, weight in (
        ("The default beats it", each.loses_on, ESSENTIAL),
        ("Another configuration beats it", beaten, SERIOUS),
    ):
        if problems:
            parts.append(Part(on_problems(opening, [problem_name(sweep, problem) for problem in problems]), weight))
    return parts


def on_problems(opening: str, names: list[str]) -> list[str]:
    return [f"{opening} on {listing(names, 4)}.", f"{opening} on {counted(len(names), 'problem')}."]


def _averaged(choice: Choice, found: Gain) -> str:
    problems = len(choice.board.problems)
    if problems < 2 or found.measure != choice.board.measure:
        return ""
    return f", {'in the geometric mean' if found.measure == 'log_error' else 'on average'} over {problems} problems"


def _unusable(record: Record) -> str:
    if not record.failed + record.infeasible:
        return ""
    what = " or ".join(["failed"] * bool(record.failed) + ["ended infeasible"] * bool(record.infeasible))
    return f"{what} in {record.failed + record.infeasible:,} of {counted(record.runs, 'run')}"


def _medians(choice: Choice, problem: int, first: int, second: int) -> tuple[str, str, str] | None:
    """What is measured on this problem, and two configurations' medians of it; None if either has no value."""
    board = choice.board.only(problem)
    scale, info = board.scored.scales[problem], board.scored.data.info.problems[problem]
    medians = np.median(board.response[0, [first, second]], axis=1)
    if scale.name == "rank" or medians.max() > scale.worst or medians.min() < scale.best:
        return None
    if scale.name != "log_error":
        sign = -1.0 if scale.name == "aocc" or info.maximize else 1.0
        return ("AOCC" if scale.name == "aocc" else "value"), *apart(*(sign * medians + 0.0))
    errors = np.median(10 ** board.response[0, [first, second]], axis=1)
    floor = f"below {rounded(scale.floor)}" if scale.floor == board.scored.data.info.analysis.precision else "0"
    texts = np.where(medians <= np.log10(scale.floor), floor, apart(*errors)).tolist()
    return "error", texts[0], texts[1]
