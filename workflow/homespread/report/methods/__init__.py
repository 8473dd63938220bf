"""The methods section, written from the settings that were used."""
