"""The forms of infectious period. Each module here defines one, as `FORM`."""
