"""The format of a results folder. A change here needs a new FORMAT_VERSION and a tested migration."""

from typing import Any

import pyarrow as pa

FORMAT_NAME = "raytune_meta results"
FORMAT_VERSION = 1

RUNS = pa.schema(
    [
        ("key", pa.string()),
        ("algorithm", pa.string()),
        ("problem", pa.string()),
        ("dim", pa.int64()),
        ("params", pa.string()),
        ("budget", pa.string()),
        ("run", pa.int64()),
        ("seed", pa.int64()),
        ("best_value", pa.float64()),
        ("error", pa.float64()),
        ("feasible", pa.bool_()),
        ("violation", pa.float64()),
        ("evaluations", pa.int64()),
        ("seconds", pa.float64()),
        ("status", pa.string()),
        ("message", pa.string()),
        ("node", pa.string()),
        ("best_x", pa.list_(pa.float64())),
        ("trace_evaluations", pa.list_(pa.int64())),
        ("trace_values", pa.list_(pa.float64())),
        ("trace_diversity", pa.list_(pa.float64())),
    ]
)
MEASURED = RUNS.names[RUNS.names.index("best_value") : RUNS.names.index("best_x")]
BULKY = RUNS.names[RUNS.names.index("best_x") :]

# A row for each configuration and problem that the present sweep asks for.
PLAN = pa.schema(
    [
        ("algorithm", pa.string()),
        ("configuration", pa.int64()),
        ("values", pa.string()),
        ("tags", pa.string()),
        ("problem", pa.string()),
        ("dim", pa.int64()),
        ("params", pa.string()),
        ("budget", pa.string()),
        ("cell", pa.string()),
        ("run", pa.list_(pa.int64())),
        ("seed", pa.list_(pa.int64())),
    ]
)


def writing_options(schema: pa.Schema) -> dict[str, Any]:
    """For quick writing: points and traces are most of the bytes, and their digits neither repeat nor compress."""
    light = [name for name in schema.names if name not in BULKY]
    return {
        "use_dictionary": [
            name for name in light if name != "key" and not pa.types.is_floating(schema.field(name).type)
        ],
        "write_statistics": light,
        "compression": dict.fromkeys([*light, "trace_evaluations.list.element"], "snappy"),
    }
