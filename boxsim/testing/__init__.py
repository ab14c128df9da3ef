"""Clients for tests that run against boxsim. The names in `__all__` are public, and stay."""

from boxsim.testing._feed.books import Book, BookLevel, BookTop
from boxsim.testing._feed.client import FeedClient
from boxsim.testing._feed.errors import FeedError, FeedTimeoutError
from boxsim.wire.hsvf.codec import Record as FeedRecord

__all__ = [
    "Book",
    "BookLevel",
    "BookTop",
    "FeedClient",
    "FeedError",
    "FeedRecord",
    "FeedTimeoutError",
]
