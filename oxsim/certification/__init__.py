"""Certification: a plan's cases are played against one FIX session, and judged by what crossed the wire."""
