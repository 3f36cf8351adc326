"""An operator's keys, from the master seed to the keys of one epoch."""
