"""The market's rules. Nothing here reads a clock, a socket or a random generator."""
