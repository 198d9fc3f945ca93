"""Loaded by every Python on a test host."""

import importlib.util
import os
import platform
import sys

platform.node = lambda: os.environ["REAL_MACHINE"]  # the hosts share one processor, so they can share compiled code


def own_address(towards=None):
    """Ray learns it by aiming a socket at public DNS. A host is told it instead, and notes who would have done so."""
    if towards is None:
        with open("/run/home/asked_the_internet", "a") as notes:  # noqa: PTH123 (pathlib would slow every start)
            print(os.getpid(), *sys.orig_argv[-3:], file=notes)
    return os.environ["HOST_ADDRESS"]


class BeforeRaysServices:
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        if name == "ray._private.services":
            importlib.import_module("ray._common.network_utils").node_ip_address_from_perspective = own_address


sys.meta_path.insert(0, BeforeRaysServices)
