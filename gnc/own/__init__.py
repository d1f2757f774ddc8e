"""Users' compiled laws: how they are declared, found, compiled and checked."""
