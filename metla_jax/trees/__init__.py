"""Learns from parallel treebanks, after Grishman and Kosaka (transfer) and Way (DOT and LFG-DOT)."""
