"""Every speed benchmark, in one table: `python -m benchmarks` (about twenty minutes on a quiet machine)."""

from benchmarks import cec_speed, driver_cost, run_speed, sweep_speed

run_speed.print_rows([row for module in (run_speed, cec_speed, sweep_speed, driver_cost) for row in module.rows()])
