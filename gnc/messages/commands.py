"""What stored commands add to a command."""

from gnc.records import Struct


class CommandStatus(Struct):
    pass
