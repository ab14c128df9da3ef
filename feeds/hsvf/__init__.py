"""Publishes BOX's High Speed Vendor Feed (HSVF), on TCP and UDP."""
