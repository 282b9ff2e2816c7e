"""The plasma, the thermal average and the Boltzmann equation, for any masses and rates."""
