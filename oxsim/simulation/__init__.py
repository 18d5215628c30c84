"""A live market: a moving stock, house and away quotes, and background orders, all from the seed."""
