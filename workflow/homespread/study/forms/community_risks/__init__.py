"""The forms of community risk. Each module here defines one, as `FORM`."""
