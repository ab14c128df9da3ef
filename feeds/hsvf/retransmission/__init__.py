"""The retransmission service, from which a subscriber recovers lost records or a snapshot."""
