"""What `sailgnc export` writes."""

import re
import subprocess
from pathlib import Path

import pytest

from gnc.messages.step import Command, State
from ground.export.boards import BOARDS
from ground.export.tools import run
from tests.support.boards import boards, needs
from tests.support.scenarios import REPOSITORY, sailgnc, sailgnc_json

LIBM_AND_STRING = r"a?(sin|cos|tan)|sincos|atan2|sqrt|fmod|floor|ceil|l?l?rint|pow|hypot|exp|log"
LIBM_AND_STRING += (
    r"|fm(in|ax)|mem(set|cpy|move|cmp)|strlen|__aeabi_\w+|__stack_chk_\w+|_GLOBAL_\w+"
)


def export(board, example="l1-heliogyro", status=0):
    return sailgnc_json("export", example, "--board", board, "--out", "out", status=status)


@pytest.mark.parametrize(
    "board",
    boards("native", "cortex-m7")
    + boards(*sorted(set(BOARDS) - {"native", "cortex-m7"}), marks=[pytest.mark.validate]),
)
def test_the_example_builds_and_runs_on_a_library_with_no_globals(board):
    made = export(board)
    assert 0 < made["stack_bytes"] < made["ram_bytes"]
    assert made["cfs_limits"] == []
    assert made["code_bytes"] > Path("out/table.bin").stat().st_size
    assert subprocess.run(["make", "-C", "out", "run"], check=False).returncode == 0
    symbols = run(BOARDS[board], "nm", "out/libsailgnc.a")
    assert not re.findall(r" [bBdDC] .*", symbols)
    wanted = re.findall(r" U (?!sailgnc_)(.*)", symbols)
    assert [name for name in wanted if not re.fullmatch(LIBM_AND_STRING, name)] == []
    example = Path("out/example.c")
    example.write_text(example.read_text().replace("= {1, 0, 0, 0}", "= {0, 0.6, 0.8, 0}"))
    assert subprocess.run(["make", "-C", "out", "run"], check=False).returncode != 0


@needs("native")
def test_the_header_has_the_records_layouts_and_the_manuals_task_compiles():
    export("native")
    checks = [
        f'_Static_assert(offsetof(struct sailgnc_{name}, {field}) == {offset}, "");'
        for name, layout in (("state", State.dtype), ("command", Command.dtype))
        for field, (_, offset) in layout.fields.items()
    ]
    task = re.search(r"```c\n(.*?)```", (REPOSITORY / "docs/export.md").read_text(), re.S)[1]
    Path("task.c").write_text("\n".join([task, *checks]))
    subprocess.run(["gcc", "-Wall", "-Werror", "-Iout", "-c", "task.c"], check=True)


@needs("native")
def test_a_folder_is_overwritten_only_if_asked_and_keeps_other_files():
    Path("out").mkdir()
    Path("out/mine.c").write_text("mine")
    assert "--force" in str(export("native", status=2))
    sailgnc_json("export", "l1-heliogyro", "--board", "native", "--out", "out", "--force")
    assert Path("out/mine.c").read_text() == "mine"


@needs("native")
def test_the_printed_command_runs_in_a_shell_and_a_large_table_names_the_limit_of_cfs():
    out = 'Bob\'s "$HOME" & co'
    printed = sailgnc("export", "l2-halo", "--board", "native", "--out", out).stdout
    subprocess.run(printed.partition("\nexample")[2], shell=True, check=True)
    size = Path(out, "table.bin").stat().st_size
    assert re.search(f"16,384 bytes.*CFE_PLATFORM_TBL_MAX_SNGL_TABLE_SIZE.* {size:,} ", printed)
    assert "80,000" not in printed
    assert '#define SAILGNC_FRAME "rotating"' in Path(out, "sailgnc.h").read_text()


@needs("native")
@pytest.mark.validate
def test_the_least_time_law_names_the_limit_of_cfs_on_a_checkpoint():
    made = export("native", "geo-graveyard")
    assert f"MEMORY_BYTES {made['checkpoint_bytes']} " in Path("out/sailgnc.h").read_text()
    assert re.search("80,000 bytes.*CFE_PLATFORM_ES_CDS_MAX_BLOCK_SIZE", made["cfs_limits"][-1])


@needs("native")
def test_mpc_is_refused_by_name_and_nothing_is_written():
    assert '"mpc" cannot be exported' in str(export("native", "l1-mpc", status=2))
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("export", "--board", "cortex-m7", "--out", "out"), "apt-get install gcc-arm-none-eabi"),
        (("fly", "--board", "pi-64"), "libc6-dev-arm64-cross qemu-user"),
        (("fly", "--board", "m7"), "Use native, cortex-m7"),
        (("fly", "--board", "native", "--port", "loop://"), "leave it out"),
    ],
)
def test_a_missing_tool_or_board_is_named(arguments, words, monkeypatch):
    monkeypatch.setenv("PATH", "")
    result = sailgnc(*arguments, "l1-heliogyro")
    assert result.exit_code == 2
    assert words in " ".join(result.output.split())
