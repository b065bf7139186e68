"""Results in words and tables, and the HTML report made of them."""
