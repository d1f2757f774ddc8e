"""The processors that the core is exported for. A new one is an entry in `BOARDS`."""

from dataclasses import dataclass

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

    @property
    def is_bare_metal(self) -> bool:
        return self.port != "linux"

    @property
    def program(self) -> str:
        return "firmware.elf" if self.is_bare_metal else "sailgnc-board"


def _cortex(cpu: str, features: str, fpu: str, machine: str) -> Board:
    """On Arm's MPS2 board. With `-icount shift=0`, an instruction is a nanosecond on its clock."""
    return Board(
        cpu,
        "thumbv7em-unknown-none-eabihf",
        cpu,
        features,
        "arm-none-eabi-",
        (f"-mcpu={cpu}", "-mthumb", "-mfloat-abi=hard", f"-mfpu={fpu}", "-ffreestanding"),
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
        _cortex("cortex-m7", "+fp-armv8d16,+fp64", "fpv5-d16", "mps2-an500"),
        _cortex("cortex-m4", "+vfp4d16sp", "fpv4-sp-d16", "mps2-an386"),
        Board(
            "pi-32",
            "thumbv7-unknown-linux-gnueabihf",
            "generic",
            "+vfp3d16,-neon",
            "arm-linux-gnueabihf-",
            (),
            "gcc-arm-linux-gnueabihf libc6-dev-armhf-cross",
            "linux",
            ("-static",),
            ("qemu-arm",),
            "qemu-user",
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


def find_board(name: str) -> Board:
    if name not in BOARDS:
        raise InputError(f"--board: there is no board called {name!r}. Use {', '.join(BOARDS)}.")
    return BOARDS[name]
