"""How a strategy meets its legs' books: book interest, leg prices, Legging and Implied Orders."""
