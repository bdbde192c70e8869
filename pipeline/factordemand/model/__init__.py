"""Equations as data, their simulator, and their exporters."""
