"""Directors as functions of the place on the sheet, with no stretch."""
