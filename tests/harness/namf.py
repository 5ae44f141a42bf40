"""What is particular to NR: Namf_Communication and NGAP as cbc-sim shows them. The like of `sbcap`."""

from .sbcap import *  # noqa: F403
