"""Writes sweep.schema.json, for editors, from the registries: `python docs/generate_schema.py`.

It describes files as we write them. The reader itself accepts more: any letter case, and counts such as 1,000.
"""

import json
from pathlib import Path

from raytune_meta.algorithms import ALGORITHMS, load_algorithm
from raytune_meta.designs import DESIGNS
from raytune_meta.problems import SUITES, all_definitions
from raytune_meta.runs.objective import HANDLING
from raytune_meta.spec.algorithms import BUDGETS
from raytune_meta.spec.sweep import BUDGET_KEYS, RESPONSES

PATH = Path(__file__).parents[1] / "sweep.schema.json"
TEXT, NUMBER, FLAG = {"type": "string"}, {"type": "number"}, {"type": "boolean"}
COUNT = {"type": "integer", "minimum": 1}
VALUE = {"type": ["number", "string", "boolean"]}


def mapping(required=(), **properties):
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return schema | ({"required": list(required)} if required else {})


def either(*schemas):
    return {"anyOf": list(schemas)}


def one_or_list(schema):
    return either(schema, {"type": "array", "items": schema, "minItems": 1})


def ref(name, description=None):
    return {"$ref": f"#/$defs/{name}"} | ({"description": description} if description else {})


def parameter_meanings():
    meanings = {name: [each.meaning] for name, each in (HANDLING | BUDGETS).items()}
    for algorithm in ALGORITHMS:
        for name, each in load_algorithm(algorithm).parameters.items():
            meanings.setdefault(name, []).append(f"{algorithm}: {each.meaning}")
    return {name: "\n".join(lines) for name, lines in meanings.items()}


def definitions():
    meanings = parameter_meanings()
    when = {"type": "object", "additionalProperties": one_or_list(VALUE)}
    span = {"low": NUMBER, "high": NUMBER, "step": NUMBER, "log": FLAG, "type": {"enum": ["int", "float"]}}
    varied = {name: ref("values", meaning) for name, meaning in meanings.items()}
    common = {"dim": one_or_list(COUNT), "label": TEXT, "optimum": NUMBER, "maximize": FLAG}
    bounds = dict.fromkeys(("lower", "upper"), one_or_list(NUMBER))
    own = {"label": TEXT, "fixed": ref("fixed"), "vary": ref("vary")}
    return {
        "algorithm_name": TEXT | {"examples": [*ALGORITHMS, "file.py:function"]},
        "problem_name": TEXT | {"examples": [*SUITES, *(each.name for each in all_definitions())]},
        "values": either(
            {"const": "auto"},
            one_or_list(VALUE),
            mapping(("low", "high"), **span, when=when),
            mapping(values=one_or_list(VALUE), when=when),
        ),
        "fixed": {"type": "object", "properties": {name: {"description": text} for name, text in meanings.items()}},
        "vary": either(
            {"const": "all"},
            one_or_list(TEXT),
            {"type": "object", "properties": varied, "additionalProperties": ref("values")},
        ),
        "algorithms": one_or_list(
            either(
                ref("algorithm_name"),
                mapping(("name",), name=ref("algorithm_name"), **own),
                mapping(("command",), command=one_or_list(VALUE), **own),
            )
        ),
        "problems": one_or_list(
            either(
                ref("problem_name"),
                mapping(("name",), name=ref("problem_name"), shift=FLAG, data=TEXT, **common),
                mapping(("function", *bounds), function=TEXT, constraints=TEXT, vectorized=FLAG, **bounds, **common),
            )
        ),
    }


def schema():
    kind = {"enum": list(DESIGNS)}
    analysis = mapping(
        response={"enum": list(RESPONSES)},
        precision=NUMBER | {"minimum": 0, "description": "Errors below it count as equal; 0 keeps every digit."},
        significance=NUMBER | {"exclusiveMinimum": 0, "exclusiveMaximum": 1},
        target=NUMBER | {"minimum": 0, "description": "The error at which a run has succeeded."},
        centre_bias=FLAG | {"description": "Also run each problem shifted, and report the ratio of errors."},
        diversity=FLAG | {"description": "Record the spread of the population."},
    )
    keys = {
        "name": (TEXT, "Results go to results/NAME."),
        **dict.fromkeys(("algorithm", "algorithms"), (ref("algorithms"), "What to study or compare.")),
        **dict.fromkeys(("problem", "problems"), (ref("problems"), "What to run it on.")),
        "test_problems": (ref("problems"), "With tune: used only to validate."),
        "dim": (one_or_list(COUNT), "For problems that scale and name none."),
        "fixed": (ref("fixed"), "Parameter values."),
        "vary": (ref("vary"), "The values of each parameter to study."),
        "design": (either(kind, mapping(("kind",), kind=kind, samples=COUNT, total_runs=COUNT)), "Default: grid."),
        "budget": (mapping(**dict.fromkeys(BUDGET_KEYS, COUNT)) | {"maxProperties": 1}, "Of one run."),
        "runs": (COUNT, "For each configuration and problem; default 30."),
        "seed": (COUNT | {"minimum": 0}, "From which every run's seed follows."),
        "analysis": (analysis, "How the runs are judged."),
        "timeout": (NUMBER | {"exclusiveMinimum": 0}, "Seconds allowed for one run."),
        "files": (one_or_list(TEXT), "Data that your code reads, and that travels with it."),
        "base": (TEXT, "The folder that paths are relative to."),
        "$schema": (TEXT, "This schema, in a JSON sweep file."),
    }
    top = mapping(**{key: value | {"description": text} for key, (value, text) in keys.items()})
    header = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "A raytune_meta sweep file"}
    return header | top | {"$defs": definitions()}


if __name__ == "__main__":
    PATH.write_text(json.dumps(schema(), indent=1) + "\n")
