"""The fitness of `search.method: critic`: weights climb the gradient that a critic gives."""
