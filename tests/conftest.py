import contextlib
import logging
import signal
from types import SimpleNamespace

import pytest

# Hypothesis also draws constants from whichever of our modules are imported, so even a seeded test would depend on
# the tests that ran before it. It has no setting for that.
with contextlib.suppress(ImportError):
    from hypothesis.internal.conjecture import providers
    from hypothesis.internal.conjecture.providers import _local_constants

    providers._get_local_constants = lambda: _local_constants


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """The command line in this process, which saves its imports, in an empty folder."""
    from raytune_meta.cli import main

    logger = logging.getLogger("raytune_meta")
    for name in ("handlers", "propagate"):
        monkeypatch.setattr(logger, name, getattr(logger, name))
    monkeypatch.chdir(tmp_path)
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    yield run
    logger.setLevel(logging.NOTSET)
    for number, handler in handlers.items():
        signal.signal(number, handler)
