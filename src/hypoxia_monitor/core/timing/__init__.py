"""All judging of time stamps, for streams and files: unit, rate, lost samples, age and clock."""
