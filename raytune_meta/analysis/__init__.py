"""Statistics on a sweep's runs: pure functions from a SweepData to tables and plain sentences."""

import numpy as np

from raytune_meta.analysis.caveats import caveats, methods
from raytune_meta.analysis.centre_bias import centre_bias
from raytune_meta.analysis.comparison import compare
from raytune_meta.analysis.findings import Findings, Statement
from raytune_meta.analysis.run_index import index_runs
from raytune_meta.analysis.sensitivity import find_sensitivity, levels_table, sensitivity_table
from raytune_meta.analysis.sentences import sensitivity_statements
from raytune_meta.analysis.summary import success_table, summarise
from raytune_meta.analysis.tuning import analyse_tuning
from raytune_meta.designs import design_of
from raytune_meta.model import SweepData
from raytune_meta.scoring.response import responses

__all__ = ["Findings", "Statement", "analyse", "summarise"]


def analyse(data: SweepData) -> Findings:
    """Analyses the runs that have finished so far. `analysis.findings` describes the tables of the result."""
    sweep, design, run_index = data.info, design_of(data.info), index_runs(data)
    response, scales = responses(sweep, run_index, data.traces)
    all_effects = find_sensitivity(data, run_index, response, scales)

    tables = {"summary": summarise(data, run_index), "sensitivity": sensitivity_table(sweep, all_effects)}
    statements = caveats(data, run_index, scales, all_effects) + sensitivity_statements(sweep, all_effects, scales)
    optional = {"levels": levels_table(sweep, all_effects)}
    if design.lists_levels:
        optional["success"] = success_table(data, run_index)
    if len(data.runs):
        for more_tables, more_statements in (
            analyse_tuning(data) if design.tunes else compare(data, run_index, response),
            centre_bias(data, run_index),
        ):
            optional |= more_tables
            statements += more_statements
    tables |= {name: table for name, table in optional.items() if len(table)}

    runs = data.runs.copy(deep=False)
    names = np.array([scales[p].name if p in scales else "" for p in range(len(sweep.problems))], object)
    runs["response"], runs["response_name"], runs["usable"] = response, names[run_index.problem], run_index.usable
    return Findings(tables, tuple(statements), runs, methods(sweep, scales, all_effects, "rank_sum" in tables))
