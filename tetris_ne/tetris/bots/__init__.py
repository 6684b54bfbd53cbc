"""Players in other programs' games, through their protocols."""
