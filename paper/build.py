"""Compile paper.typ into out/paper.pdf. `make pdf` first writes the figures and the summary."""

from pathlib import Path

import typst

ROOT = Path(__file__).resolve().parent.parent

# Typst's own fonts alone, so that the pages are the same on every machine.
typst.compile(
    ROOT / "paper" / "paper.typ", ROOT / "out" / "paper.pdf", root=ROOT, ignore_system_fonts=True
)
print("Wrote out/paper.pdf")
