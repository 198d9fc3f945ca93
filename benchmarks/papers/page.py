"""Fills the marked places of docs/papers.md."""

import re

from benchmarks.papers import audits, cha, choa, csa, csfchoa, markdown, ocssa
from benchmarks.papers.claims import Claim, tally
from benchmarks.papers.evidence import ROOT, Experiments

PAGE = ROOT / "docs" / "papers.md"
_PAPERS = {"csa": csa, "cha": cha, "choa": choa, "csfchoa": csfchoa, "ocssa": ocssa}
_MARKED = re.compile(r"(<!-- table: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def filled(page: str, experiments: Experiments) -> str:
    claims = {name: paper.claims(experiments) for name, paper in _PAPERS.items()}
    tables = {name: _claims_table(each) for name, each in claims.items()} | {
        "overview": _overview(claims, experiments),
        "centre_bias": audits.centre_bias_table(experiments),
        "equal_budget": audits.equal_budget_table(experiments),
        "maps": audits.maps_table(experiments),
        "cost": _cost(experiments),
    }
    if unmatched := tables.keys() ^ {match[2] for match in _MARKED.finditer(page)}:
        raise LookupError(f"These have a table or a marker, but not both: {sorted(unmatched)}.")
    return _MARKED.sub(lambda match: f"{match[1]}\n{tables[match[2]]}\n\n{match[3]}", page)


def _claims_table(claims: list[Claim]) -> str:
    table = markdown.table(["claim", "published", "ours", "verdict"], [claim[:4] for claim in claims])
    return "\n\n".join([table, *(claim.details for claim in claims if claim.details)])


def _overview(claims: dict[str, list[Claim]], experiments: Experiments) -> str:
    bias, shifted = audits.centre_bias(experiments), experiments["audit_equal_budget"]
    rows = [
        (
            f"`{name}`",
            tally([claim.verdict for claim in each if not claim.figures]),
            tally([verdict for claim in each for verdict in claim.figures]),
            bias[name][-1],
            *(audits.answer(shifted.of(name), shifted.of(rival)).partition(":")[0] for rival in ("lshade", "cmaes")),
        )
        for name, each in claims.items()
    ]
    header = ["paper", "its comparisons", "its figures", "centre bias", "beats L-SHADE", "beats CMA-ES"]
    return markdown.table(header, rows)


def _cost(experiments: Experiments) -> str:
    costs = {
        stem: (len(each.runs), each.runs["evaluations"].sum() / 1e6, each.runs["seconds"].sum())
        for stem, each in experiments.items()
    }
    runs, millions, seconds = map(sum, zip(*costs.values(), strict=True))
    rows = [(f"`{stem}`", *(f"{part:,.0f}" for part in cost)) for stem, cost in costs.items()]
    total = (
        f"{len(costs)} files: {runs:,} runs, {millions:,.0f} million evaluations, {seconds / 60:.0f} minutes of runs"
    )
    return markdown.folded(total, markdown.table(["file", "runs", "million evaluations", "seconds"], rows))
