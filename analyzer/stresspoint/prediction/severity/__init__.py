"""The filter for severe faults: the discriminants of NASA TP-3634. Applying a model needs no numpy."""
