"""The tools that turn formulas into machine code. There is no physics in here."""
