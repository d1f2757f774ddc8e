"""A cruise that starts or ends inside a planet's gravity."""
