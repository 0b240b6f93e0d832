"""From a catalogue's sales to a forecast for each part. docs/forecast.md has the equations."""
