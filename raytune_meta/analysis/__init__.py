"""Statistics on a sweep's runs: pure functions from a Study to tables and plain sentences."""

import numpy as np

from raytune_meta.analysis.caveats import caveats, methods
from raytune_meta.analysis.centre_bias import centre_bias
from raytune_meta.analysis.comparison import compare
from raytune_meta.analysis.findings import Findings, Statement
from raytune_meta.analysis.layout import lay_out
from raytune_meta.analysis.response import responses
from raytune_meta.analysis.sensitivity import find_sensitivity, levels_table, sensitivity_table
from raytune_meta.analysis.sentences import sensitivity_statements
from raytune_meta.analysis.summary import success_table, summarise
from raytune_meta.analysis.tuning import analyse_tuning
from raytune_meta.study import Study

__all__ = ["Findings", "Statement", "analyse", "summarise"]


def analyse(study: Study) -> Findings:
    """Everything that the runs so far allow to be said. `findings` describes the result."""
    outline, layout = study.outline, lay_out(study)
    response, scales = responses(study, layout)
    tuning = outline.design.kind == "tune"
    sections = [] if tuning else find_sensitivity(study, layout, response)

    tables = {"summary": summarise(study, layout), "sensitivity": sensitivity_table(outline, sections, scales)}
    statements = caveats(study, layout, scales, sections) + sensitivity_statements(outline, sections, scales)
    optional = {"levels": levels_table(outline, sections, scales)}
    if outline.design.kind in ("grid", "oat"):
        optional["success"] = success_table(study, layout)
    if len(study.runs):
        for more_tables, more_statements in (
            analyse_tuning(study) if tuning else compare(study, layout, response),
            centre_bias(study, layout),
        ):
            optional |= more_tables
            statements += more_statements
    tables |= {name: table for name, table in optional.items() if len(table)}

    runs = study.runs.copy(deep=False)
    names = np.array([scales[p].name if p in scales else "" for p in range(len(outline.problems))], object)
    runs["response"], runs["response_name"], runs["usable"] = response, names[layout.problem], layout.usable
    return Findings(tables, tuple(statements), runs, methods(outline, scales, sections, "rank_sum" in tables))
