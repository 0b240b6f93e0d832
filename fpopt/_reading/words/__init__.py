"""What one text means: as a word, a number, a date or a heading."""
