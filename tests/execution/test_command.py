import pytest

from raytune_meta.runs.command import fill
from tests.support import execute, write


def run_script(tmp_path, script, **keys):
    return execute({"algorithm": {"command": ["sh", "-c", script, "sh", "{seed}"]}, "runs": 1} | keys, tmp_path).runs


@pytest.mark.parametrize(
    ("printed", "value"),
    [("step 1\nbest: -1.5e-3\ndone", -0.0015), ("cost=12.", 12), ("1.0D+02 (x1, v1.2.3)", 100), ("inf", float("inf"))],
)
def test_the_last_number_printed_is_the_result(tmp_path, printed, value):
    assert run_script(tmp_path, f"echo '{printed}'")["best_value"][0] == value


@pytest.mark.parametrize(
    ("script", "words"),
    [("echo 1; echo oops >&2; exit 4", "exit status 4"), ("echo none", "no number"), ("echo nan", "printed NaN")],
)
def test_a_command_without_a_result_fails_with_the_cause(tmp_path, script, words):
    row = run_script(tmp_path, script).iloc[0]
    assert (row["status"], words in row["message"]) == ("failed", True)


def test_placeholders_are_filled_and_inactive_ones_dropped():
    arguments = ("solve", "--a", "{a}", "--b={b}", "--c", "{c}", "{print}", "{on}")
    assert fill(arguments, {"a": None, "b": None, "c": "x; y", "on": True}) == [
        "solve",
        "--c",
        "x; y",
        "{print}",
        "true",
    ]


def test_an_edited_instance_file_is_run_again(tmp_path):
    sweep = write(tmp_path / "s.yaml", "algorithm: {command: [cat, {problem}]}\nproblems: [a b.txt]\nruns: 1")
    for value in (3, 4):
        write(tmp_path / "a b.txt", f"{value}")
        assert execute(sweep, tmp_path / "out").runs["best_value"].tolist() == [value]


def test_a_command_that_is_killed_from_outside_gets_a_second_try(tmp_path):
    script = f"cd '{tmp_path.parent}'; if mkdir once$1 2>/dev/null; then echo 99; kill $$; fi; echo 7"
    assert run_script(tmp_path, script)["best_value"].tolist() == [7]
