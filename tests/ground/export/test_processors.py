"""A library and a processor that do not suit each other."""

import re
import subprocess
from dataclasses import replace
from functools import cache

import pytest

from gnc import LinkError
from ground import InputError, export_mission
from ground.export.boards import BOARDS
from ground.export.tools import run
from hil import Target, fly
from tests.support.boards import boards, needs
from tests.support.scenarios import mission

SLOW = [pytest.mark.validate]
ON_A_CORTEX_M4 = (*BOARDS["cortex-m4"].emulator, "-semihosting", "-kernel")


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    @cache
    def export(board):
        folder = export_mission(
            mission("l1-heliogyro"), board, tmp_path_factory.mktemp("out")
        ).folder
        subprocess.run(["make", "-s", "-C", folder], check=True)
        return folder

    return export


def ended(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    return done.returncode, done.stdout + done.stderr


def doubles_in(folder):
    listing = run(BOARDS["cortex-m7"], "objdump", "-d", str(folder / "firmware.elf"))
    return re.findall(r"\tv\w+(?:\.\w+)*\.f64", listing)


@needs("cortex-m7")
def test_double_precision_is_refused_by_name_on_a_processor_without_it(exported):
    folder = exported("cortex-m7")
    assert len(doubles_in(folder)) > 1000
    status, words = ended(*ON_A_CORTEX_M4, folder / "example")
    assert status == 1
    assert "exported for cortex-m7, and the processor has only single precision" in words
    single = BOARDS["cortex-m7-sp"]
    with pytest.raises(InputError, match=r"library is for cortex-m7.*-mfpu=fpv5-d16"):
        run(
            single, "gcc", *single.flags, "-fno-diagnostics-show-caret", "-E", f"{folder}/example.c"
        )


@needs("cortex-m7")
@pytest.mark.validate
def test_single_precision_firmware_has_no_doubles_and_links_no_other_library(exported):
    folder = exported("cortex-m7-sp")
    assert doubles_in(folder) == []
    assert ended("make", "-C", folder, "run")[0] == 0
    assert "Export for cortex-m4" in ended(*ON_A_CORTEX_M4, folder / "example")[1]
    other = f"COMMON=start.c table.c {exported('cortex-m7')}/libsailgnc.a"
    words = ended("make", "-C", folder, "-W", "example.c", other)[1]
    assert "undefined reference to `sailgnc_init_for_cortex_m7_sp'" in words


@needs("cortex-m7")
@pytest.mark.validate
def test_a_flight_on_the_wrong_processor_ends_with_its_name(monkeypatch):
    wrong = replace(BOARDS["cortex-m7"], emulator=BOARDS["cortex-m4"].emulator)
    monkeypatch.setitem(BOARDS, "cortex-m7", wrong)
    with pytest.raises(LinkError, match=r"only single precision. Export for cortex-m7-sp"):
        fly(mission("l1-heliogyro"), target=Target(board="cortex-m7"))


@pytest.mark.parametrize("name", boards("cortex-m33", "cortex-m4", marks=SLOW))
def test_the_emulator_traps_double_precision(name, exported):
    """A fault resets the board, which then ends the emulator before it can exit with 7."""
    folder, board = exported(name), BOARDS[name]
    for instruction, expected in (("0xEE300A00", 7), ("0xEE300B00", 0)):  # vadd.f32, vadd.f64
        source = f'int main(void) {{ __asm__(".inst.w {instruction}"); return 7; }}'
        (folder / "trap.c").write_text(source)
        run(board, "gcc", *board.flags, *board.link_flags, "start.c", "trap.c", folder=folder)
        emulator = *board.emulator, "-no-reboot", "-semihosting", "-kernel"
        assert ended(*emulator, folder / "a.out")[0] == expected


@needs("pi-32")
@pytest.mark.validate
def test_an_armv7_program_names_the_board_for_armv6(exported):
    folder = exported("pi-32")
    for program in ("sailgnc-board", "example"):
        status, words = ended(*BOARDS["pi-zero"].emulator, folder / program)
        assert status == 2
        assert "needs ARMv7" in words
        assert "export for pi-zero" in words
    assert ended("qemu-arm", "-cpu", "cortex-a7", folder / "example")[0] == 0
