"""The command line: arguments and terminal output, nothing else."""

import errno
import importlib
import os
import signal
import sys
from collections.abc import Sequence

from raytune_meta.cli.arguments import parse
from raytune_meta.errors import InputError, SweepError


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 done; 1 some runs failed or the sweep could not finish; 2 bad input; 130 interrupted."""
    arguments = parse(argv)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a scheduler's stop keeps results, as Ctrl-C does
    try:
        from raytune_meta.cli.terminal import prepare_streams

        prepare_streams()
        module, function = arguments.handler.split(".")
        status = getattr(importlib.import_module(f"{__name__}.{module}"), function)(arguments)
        sys.stdout.flush()
    except InputError as error:
        return _fail(error, 2)
    except SweepError as error:
        return _fail(error, 1)
    except KeyboardInterrupt:
        advice = " What had finished is stored: run the same command to go on." if arguments.command == "sweep" else ""
        print(f"\nInterrupted.{advice}", file=sys.stderr)
        return 130
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return _fail("The disk is full.\nWhat was stored is safe: make room, and run the same command to go on.", 1)
        return _fail(error, 1)
    return status


def _fail(error: object, status: int) -> int:
    first, *rest = str(error).splitlines() or [""]
    indent = "" if rest and rest[-1].startswith(" ") else "  "
    print(f"error: {first}", *(indent + line for line in rest), sep="\n", file=sys.stderr)
    return status
