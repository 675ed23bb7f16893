"""Sharing the processor, the memory and the results among sessions."""
