"""The pieces that the analysis shares with the report and the terminal."""

import numpy as np
import pandas as pd
import pytest

from raytune_meta.analysis.binning import bin_values
from raytune_meta.analysis.failures import failure_causes
from raytune_meta.analysis.labels import configurations, contender_label
from raytune_meta.analysis.run_index import index_runs
from raytune_meta.model import AlgorithmInfo, Factor
from tests.analysis.synthetic import levels, make_study, span


@pytest.mark.parametrize(
    "factor",
    [
        span("x", -2, 3),
        span("x", 1e-6, 1, log=True),
        span("x", 2, 2),
        Factor("x", "int", low=1, high=40, log=True),
        levels("x", 3, 1, 2),
        levels("x", "b", "a"),
    ],
)
def test_positions_invert_at_and_are_nan_for_values_that_are_not_varied(factor):
    values = [factor.at(unit) for unit in np.linspace(0, 1, 23)]
    assert [factor.at(unit) for unit in factor.positions(values)] == pytest.approx(values)
    assert np.isnan(factor.positions([-7, 99, "auto", np.nan])).all()


@pytest.mark.parametrize(
    ("factor", "column", "codes", "labels"),
    [
        (levels("x", "b", "a"), ["default", "a", None, "b"], [2, 1, -1, 0], ["b", "a", "default"]),
        (levels("x", "b", "a"), [None], [-1], []),
        (levels("x", 3, 1), [3, None, 1], [1, -1, 0], ["1", "3"]),
        (span("x", 0, 8), [8, 0, None, 1, 7], [1, 0, -1, 0, 1], ["0 to 2", "6 to 8"]),
        (levels("x", *range(8)), [0, 1, 6, 7, 99], [0, 0, 1, 1, 1], ["0 to 1", "6 to 99"]),
    ],
)
def test_values_are_binned_in_order_without_inactive_rows_or_empty_bins(factor, column, codes, labels):
    bins = bin_values(factor, pd.Series(column), most=3, bins=4)
    assert (bins.codes.tolist(), bins.labels) == (codes, labels)


def test_a_label_names_only_the_active_parameters():
    factors = (levels("on", False, True), levels("n", 2, when={"on": (True,)}))
    data = make_study(lambda r, g: r.run, algorithms=[AlgorithmInfo("a", "a", {}, factors), AlgorithmInfo("b", "b")])
    labels = [contender_label(*entry) for entry in configurations(data, index_runs(data))]
    assert labels == ["a (on=false)", "a (on=true, n=2)", "b"]


def test_failures_that_differ_only_in_numbers_share_a_cause():
    messages = ["", None, "x[3] = 7.2\nhere", "no memory", "x[0] = -5e-3\nthere"]
    runs = pd.DataFrame({"status": ["ok", "timeout", *["failed"] * 3], "message": messages, "seed": range(5)})
    found = [(count, first["seed"], first["message"]) for count, first in failure_causes(runs)]
    assert found == [(2, 2, messages[2]), (1, 1, ""), (1, 3, "no memory")]
    assert failure_causes(runs[:1]) == []
