"""The OPRA-format feed: its codec, the venue's publisher, and a receiver."""
