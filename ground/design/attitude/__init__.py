"""Whether a rigid sail's actuators can carry its plan: torque, momentum and unloading."""
