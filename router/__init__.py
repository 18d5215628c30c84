"""The routing broker, Linkage and the simulated away markets. No I/O, as in `exchange`."""
