"""Time columns: finding, parsing, checking and labelling them."""
