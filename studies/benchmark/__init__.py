"""fpopt's speed and memory, as ratios measured in one run. Memory needs Linux."""
