"""The processors that the core is exported for. A new one is an entry in `BOARDS`."""

from dataclasses import dataclass, replace

from ground.errors import InputError


@dataclass(frozen=True)
class Board:
    name: str
    triple: str  # these three are LLVM's; no triple means this machine's
    cpu: str
    features: str
    prefix: str  # of gcc and binutils
    flags: tuple[str, ...]  # for gcc, to match
    packages: str  # Debian's, for the compiler
    port: str  # the folder in `c` with its byte in, byte out and clock
    link_flags: tuple[str, ...] = ()
    emulator: tuple[str, ...] = ()
    emulator_package: str = ""
    agreement: float = 1e-6  # rad from the host's attitude, since its libm rounds differently
    overlay: str = ""  # a folder in `c` whose files join the port's, or take their places
    compiler_test: str = ""  # in the C preprocessor: that a program's flags suit the library

    @property
    def is_bare_metal(self) -> bool:
        return self.port != "linux"

    @property
    def program(self) -> str:
        return "firmware.elf" if self.is_bare_metal else "sailgnc-board"


def _cortex(cpu: str, features: str, fpu: str, machine: str, architecture: str = "v7em") -> Board:
    """On Arm's MPS2 board. With `-icount shift=0`, an instruction is a nanosecond on its clock."""
    return Board(
        cpu,
        f"thumb{architecture}-unknown-none-eabihf",
        cpu,
        features,
        "arm-none-eabi-",
        (f"-mcpu={cpu}", "-mthumb", "-mfloat-abi=hard", f"-mfpu={fpu}", "-ffreestanding", "-Os"),
        "gcc-arm-none-eabi libnewlib-arm-none-eabi",
        "mps2",
        ("-nostartfiles", "--specs=nano.specs", "-Tmemory.ld", "-Wl,-z,noexecstack"),
        ("qemu-system-arm", "-M", machine, "-nodefaults", "-display", "none", "-icount", "shift=0"),
        "qemu-system-arm",
    )


BOARDS = {
    board.name: board
    for board in (
        Board(
            "native", "", "", "", "", (), "gcc libc6-dev", "linux", ("-Wl,-z,now",), agreement=1e-9
        ),
        replace(
            _cortex("cortex-m7", "+fp-armv8d16,+fp64", "fpv5-d16", "mps2-an500"),
            compiler_test="__ARM_FP & 8",
        ),
        replace(
            _cortex("cortex-m7", "+fp-armv8d16sp,-fp64", "fpv5-sp-d16", "mps2-an500"),
            name="cortex-m7-sp",
        ),
        replace(
            _cortex("cortex-m33", "+fp-armv8d16sp", "fpv5-sp-d16", "mps2-an505", "v8m.main"),
            overlay="an505",
            compiler_test="__ARM_ARCH >= 8",
        ),
        _cortex("cortex-m4", "+vfp4d16sp", "fpv4-sp-d16", "mps2-an386"),
        # Debian's hard-float C library is for ARMv7. Its soft-float one runs on ARMv6, and our own
        # code still uses the floating-point unit.
        Board(
            "pi-zero",
            "armv6kz-unknown-linux-gnueabi",
            "arm1176jzf-s",
            "+vfp2,+strict-align",
            "arm-linux-gnueabi-",
            ("-mcpu=arm1176jzf-s", "-marm", "-mfloat-abi=softfp", "-mfpu=vfp"),
            "gcc-arm-linux-gnueabi libc6-dev-armel-cross",
            "linux",
            ("-static",),
            ("qemu-arm", "-cpu", "arm1176"),
            "qemu-user",
        ),
        Board(
            "pi-32",
            "thumbv7-unknown-linux-gnueabihf",
            "generic",
            "+vfp3d16,-neon",
            "arm-linux-gnueabihf-",
            (),
            "gcc-arm-linux-gnueabihf libc6-dev-armhf-cross",
            "linux",
            ("-static", "-Wl,-echecked_start"),
            ("qemu-arm",),
            "qemu-user",
            overlay="armv7",
        ),
        Board(
            "pi-64",
            "aarch64-unknown-linux-gnu",
            "generic",
            "",
            "aarch64-linux-gnu-",
            (),
            "gcc-aarch64-linux-gnu libc6-dev-arm64-cross",
            "linux",
            ("-static",),
            ("qemu-aarch64",),
            "qemu-user",
        ),
    )
}


FMU = "fmu"  # `export` takes it too, and wraps the native board's library


def find_board(name: str) -> Board:
    if name == FMU:
        raise InputError(
            "--board: an FMU has no serial link, so only `sailgnc export` takes fmu. Use --board"
            " native, which runs the same library."
        )
    if name not in BOARDS:
        raise InputError(
            f"--board: there is no board called {name!r}. Use {', '.join(BOARDS)}; or"
            f" {FMU}, for an export."
        )
    return BOARDS[name]
