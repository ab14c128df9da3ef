"""The HSVF publisher, on TCP and UDP."""
