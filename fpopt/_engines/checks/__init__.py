"""Second opinions on `solve`. They share the problem with it, and no recursion or kernel."""
