"""The colours of every plot."""

BLUE, ORANGE, GREEN, RED, GREY = "#1f5fa8", "#d9730d", "#2b8a5e", "#c23b3b", "#7a828c"
GRID = "#e6e9ed"
# For curves that differ only in which axis, wheel or run they belong to.
SERIES = (
    BLUE, ORANGE, GREEN, "#8250b5", "#159bb0", "#8c5a3c", "#d455a0", "#9a9a1e", "#1c2128", GREY,
)  # fmt: skip
