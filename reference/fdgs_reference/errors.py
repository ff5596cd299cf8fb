"""The one way in which a check fails."""


class Invalid(Exception):
    """The bytes given are not what the specification requires."""


def require(condition: object, complaint: str) -> None:
    """Raise `Invalid` unless the condition holds."""
    if not condition:
        raise Invalid(complaint)
