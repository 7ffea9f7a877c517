"""The exceptions that users are meant to see."""


class InputError(Exception):
    """A wrong call or unusable input. The message is one line: `path:line: what is wrong; what to do`."""


class NoSourceError(InputError):
    """The paths exist, but hold nothing that can be measured."""
