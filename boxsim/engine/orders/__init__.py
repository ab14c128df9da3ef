"""Order entry and continuous trading: each way that an order comes in, and its path to a book."""
