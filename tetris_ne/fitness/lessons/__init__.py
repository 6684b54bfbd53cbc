"""Games in which a critic judges every move, and the gradient that its verdicts give."""
