"""Reading lists and matrices as other programs save them, and writing results (docs/files.md)."""
