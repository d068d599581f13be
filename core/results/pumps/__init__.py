"""Pump designs and operating plans."""
