"""The forms of serial interval. Each module here defines one, as `FORM`."""
