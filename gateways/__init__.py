"""Bytes to commands, and events to bytes."""
