"""Rules 6.47, 6.75 and 6.76(d): crosses in open outcry."""
