"""Perfect play on small boards, by value iteration."""
