"""How likely a subsystem, and a whole design, is to work and to fail."""
