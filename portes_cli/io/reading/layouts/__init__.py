"""Tables in which time does not simply run down the rows."""
