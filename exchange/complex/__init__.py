"""Rule 6.91: the Complex Order Matching Engine."""
