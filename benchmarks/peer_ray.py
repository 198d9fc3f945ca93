"""Ray as others use it, for `sweep_speed`: an empty start and stop, and Ray Tune with a trial for each run."""

import json
import sys
import time


def trial(config):
    import raytune_meta as rm

    problem = rm.get_problem(config["problem"], config["dim"])
    return {"best": rm.minimize(problem, "pso", iterations=config["iterations"], seed=0, w=config["w"]).fun}


def trials_a_second(request):
    """Between trials that end once both actors are warm, so that none of Ray's start-up counts against it."""
    from ray import tune
    from ray.tune.search.optuna import OptunaSearch

    ends = []

    class Clock(tune.Callback):
        def on_trial_complete(self, *_, **__):
            ends.append(time.perf_counter())

    settings = tune.TuneConfig("min", "best", OptunaSearch(seed=0), num_samples=request["trials"], reuse_actors=True)
    quiet = tune.RunConfig(storage_path=request["scratch"], verbose=0, callbacks=[Clock()])
    space = request["run"] | {"w": tune.uniform(0.4, 0.9)}
    assert not tune.Tuner(trial, param_space=space, tune_config=settings, run_config=quiet).fit().num_errors
    warm = ends[len(ends) // 5 :]
    return (len(warm) - 1) / (warm[-1] - warm[0])


if __name__ == "__main__":
    import ray

    request = json.load(sys.stdin)
    ray.init(
        address="local",
        num_cpus=request["cores"],
        include_dashboard=False,
        log_to_driver=False,
        logging_level="error",
        object_store_memory=256 * 2**20,
        _temp_dir=request["scratch"],
    )
    result = trials_a_second(request) if "trials" in request else None
    ray.shutdown()
    print(json.dumps(result))
