# All of it is compiled from ../src, docstrings too.
from . import fdgs as _compiled
from .fdgs import *  # noqa: F403

__doc__ = _compiled.__doc__
# `from fdgs import *` must not hide the standard library's `inspect`.
__all__ = [name for name in _compiled.__all__ if name != "inspect"]
