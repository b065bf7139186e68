"""The manual's figures: a module for each page, and a function for each figure."""
