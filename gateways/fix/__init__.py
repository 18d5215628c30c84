"""The FIX acceptor: codec, dialect, session layer and trading messages."""
