"""The price of a line, and the engines that look for the best one."""
