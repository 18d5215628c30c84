"""The application: settings, actors, store, simulated traders, certification and command line."""

__version__ = "0.1.0"
