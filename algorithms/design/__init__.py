"""The whole design, and the scenarios of a study."""
