"""Ways into the exchange."""
