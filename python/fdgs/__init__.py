# All of it is compiled from ../src, docstrings too.
from . import fdgs as _compiled
from .fdgs import *  # noqa: F403

__doc__ = _compiled.__doc__
__all__ = _compiled.__all__
