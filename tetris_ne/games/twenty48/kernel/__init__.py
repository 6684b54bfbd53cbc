"""The compiled game, players and critic."""
