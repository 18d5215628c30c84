"""A load generator: many FIX sessions, each with a window of requests in flight."""
