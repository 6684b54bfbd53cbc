"""The judged fitness: a candidate is one module, and a critic says what it would mend."""
