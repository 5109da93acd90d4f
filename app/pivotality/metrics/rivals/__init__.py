"""The three scores that the paper compares ATH with."""
