"""The price of a line on the land, and the rules that it breaks."""
