"""First breaks of P waves, from the shots that also give dispersion."""
