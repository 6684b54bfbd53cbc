"""Games and inspections of 2048, as text and as pictures."""
