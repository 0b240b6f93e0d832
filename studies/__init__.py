"""Studies on fpopt's public interface. Run each as `python -m studies.NAME`."""
