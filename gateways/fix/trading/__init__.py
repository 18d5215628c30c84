"""FIX application messages to commands, and events to FIX messages. `desk.Desk` is the way in."""
