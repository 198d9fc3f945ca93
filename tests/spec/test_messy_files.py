"""Sweep files as editors and people really save them, and as nobody should."""

import contextlib
import json

import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from raytune_meta import InputError
from raytune_meta.spec import load_sweep
from raytune_meta.spec.keys import SWEEP

CLEAN = """\
# Braik's study
name: "café"
algorithm: csa
problems:
  - sphere
fixed:
  beta: 2
  rotation: false
vary:
  alpha: [2.5, 3.0]
  rho: [0.001]
budget: {iterations: 1000}
"""
VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace("  ", "\t").replace(": ", ":\t").encode(),
    "curly quotes": CLEAN.replace('"café"', "“café”").replace("csa", "‘csa’").replace("'", "’").encode("cp1252"),
    "non-breaking spaces": CLEAN.replace(" ", "\xa0").encode(),
    "capitals": CLEAN.upper().replace("CAFÉ", "café").encode(),
    "greek": CLEAN.replace("alpha", "α").replace("beta", "β").replace("rho", "ρ").encode(),
    "scalars for lists": CLEAN.replace("\n  - ", " ").replace("[0.001]", "1e-3").encode(),
    "typeset minus": CLEAN.replace("0.001", "1e−3").encode(),
    "markdown fence": f"```yaml\n{CLEAN}```\n".encode(),
    "json": json.dumps(yaml.safe_load(CLEAN), indent="\t").encode(),
    "compact json": json.dumps(yaml.safe_load(CLEAN), separators=(",", ":")).encode(),
}
QUICK = settings(
    max_examples=300, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)


def load_bytes(folder, data):
    (folder / "données de l'été").mkdir(exist_ok=True)
    path = folder / "données de l'été" / "my sweep.yaml"
    path.write_bytes(data)
    return load_sweep(path)


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_messy_file_means_what_the_clean_one_does(tmp_path, variant):
    sweep_info = load_bytes(tmp_path, VARIANTS[variant]).info
    assert sweep_info == load_bytes(tmp_path, CLEAN.encode()).info
    assert (sweep_info.name, sweep_info.algorithms[0].factors[1].levels) == ("café", (0.001,))


def loads_or_is_refused_in_words(load):
    with contextlib.suppress(InputError):
        assert load().planned_runs > 0


PIECES = [*"[]{}:,-#&*!|>'\"\n\t ?%@`", "\0", "1e3", "1,0", "null", "<<: ", "&a ", "*a", "\n---\n", "\\u", "é"]


@QUICK
@given(st.lists(st.tuples(st.integers(0, len(CLEAN)), st.integers(0, 6), st.sampled_from(PIECES)), max_size=4))
def test_no_slip_of_the_keyboard_gives_a_traceback(tmp_path, edits):
    text = CLEAN
    for at, removed, inserted in edits:
        text = text[:at] + inserted + text[at + removed :]
    loads_or_is_refused_in_words(lambda: load_bytes(tmp_path, text.encode()))


@QUICK
@given(st.binary(max_size=60))
def test_no_bytes_give_a_traceback(tmp_path, data):
    loads_or_is_refused_in_words(lambda: load_bytes(tmp_path, data))


VOCABULARY = """csa de name label low high step log type values when alpha population rotation iterations kind samples
total_runs tune sobol oat morris auto all sphere classical dim shift int precision response centre_bias
fixed vary function lower upper data"""
WORDS = st.sampled_from(VOCABULARY.split())
VALUES = st.recursive(
    st.one_of(WORDS, st.none(), st.booleans(), st.integers(-2, 9), st.integers(), st.floats(), st.text(max_size=4)),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=8,
)


@settings(QUICK, max_examples=600)
@given(st.dictionaries(st.sampled_from(list(SWEEP)[:-3]), VALUES, max_size=2), st.sampled_from(["grid", "lhs"]), VALUES)
def test_no_structure_gives_a_traceback(changes, design, alpha):
    sweep = {"algorithm": "csa", "problem": "foxholes", "design": design}
    loads_or_is_refused_in_words(lambda: load_sweep(sweep | changes))
    loads_or_is_refused_in_words(lambda: load_sweep(sweep | {"vary": {"alpha": alpha}}))
