"""One module for each format, with `recognises(source)` and `read(source, want)`. `reading.FORMATS` lists them."""
