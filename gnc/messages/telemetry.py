"""What a command's telemetry means, by the names that the built-in laws give to its entries."""

from gnc.records import Field

TELEMETRY = {
    "planned_rate": Field("The planned progress along the goal's direction", "1/s"),
    "gain": Field("The planned progress in one orbit, in units of the sail's strength"),
    "gap": Field("The plan's duality gap, or its residual in the held elements; at most 1"),
    "evaluations": Field("How many times the solver evaluated the orbit for this plan"),
    "arrival_time": Field("The predicted arrival since the epoch, or 0 for none", "s"),
    "stage": Field("0 in the transfer, 1 keeping by the local law, 2 keeping by a plan"),
    "iterations": Field("The last solve's iterations"),
    "failures": Field("How many solves in a row have failed"),
    "error_km": Field("The distance from the reference, as the board sees it", "km"),
    **{
        f"disturbance_{axis}_m_s2": Field(f"The unmodelled acceleration along {axis}", "m/s^2")
        for axis in "xyz"
    },
}
