"""The likelihood of days of onset (Cauchemez, Gordon, Petrie, Dahlgren)."""
