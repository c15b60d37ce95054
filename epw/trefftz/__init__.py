"""The ultra-weak method for cavities: cells and faces → waves → blocks → coefficients → field."""
