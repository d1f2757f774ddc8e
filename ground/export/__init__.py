"""The flight core as a C library and as firmware."""
