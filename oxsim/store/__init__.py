"""The data folder: one SQLite file, written once a turn before anything is sent."""
