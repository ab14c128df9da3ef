"""What is listed and what rests: instruments, their books and orders, and away quotes."""
