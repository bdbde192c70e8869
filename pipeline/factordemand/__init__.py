"""Factor-demand equations for macro models."""
