"""From the input parameters to masses and mixings."""
