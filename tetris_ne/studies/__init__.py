"""Many runs, over seeds and settings, and what their champions say about each setting."""
