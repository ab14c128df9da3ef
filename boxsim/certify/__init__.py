"""Takes a user's FIX client through a list of cases. It knows the exchange only by its API.

A case (`cases/`) is a function of an `Exam`. It stages a `Market` of fresh series, asks the client
for something (`asks`), and has the `Dialogue` judge what arrives. A `Run` plays its cases on a
thread of the host, which the `Certifier` holds.
"""
