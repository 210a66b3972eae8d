"""The two ways in which a drill ends early."""


class CannotRun(Exception):
    """Something is amiss, and the daemon has not been touched."""


class NotRecovered(Exception):
    """The daemon was signalled, and is not back as it was."""
