"""What stored commands add to a command."""

from gnc.records import Struct, scalar


class CommandStatus(Struct):
    stored_command: int = scalar(
        "The stored command that has the attitude, from 1; 0 for none", dtype="<u4"
    )
    stored_setting: int = scalar("The latest `set` in force, from 1; 0 for none", dtype="<u4")
