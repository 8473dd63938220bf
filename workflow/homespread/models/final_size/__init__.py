"""The likelihood of who was infected, whenever that was (van Boven)."""
