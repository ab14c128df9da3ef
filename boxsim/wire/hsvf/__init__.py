"""The High Speed Vendor Feed, protocol C7."""
