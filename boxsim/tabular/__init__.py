"""Reads CSV files of series and quotes, as people, spreadsheets and vendors save them."""
