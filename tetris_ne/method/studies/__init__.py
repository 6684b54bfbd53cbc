"""Many runs at once: a set of seeds, or a study of settings over several seeds."""
