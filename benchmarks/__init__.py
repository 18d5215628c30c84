"""Speed and scale, measured on a real venue over loopback. docs/performance.md gives the method."""
