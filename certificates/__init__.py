"""The file formats: typed data, strict reading and whole-file writing."""
