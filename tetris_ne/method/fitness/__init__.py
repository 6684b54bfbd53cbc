"""What a way to improve a network offers, and the judged one that every game has."""
