"""One file a policy, and the parts they share. Each turns a problem into decisions."""
