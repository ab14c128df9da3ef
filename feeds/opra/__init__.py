"""Other exchanges' quotes, in the format of the Options Price Reporting Authority (OPRA)."""
