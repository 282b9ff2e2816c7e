"""From vertices to diagrams, helicity amplitudes, and the invariant rates W_ij and W_eff."""
