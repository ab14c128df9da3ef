"""Clients for tests that run against boxsim. The names in `__all__` are public, and stay."""

from boxsim.schema import views
from boxsim.schema.faults import Fault
from boxsim.testing._api import ApiClient
from boxsim.testing._feed.books import Book, BookLevel, BookTop
from boxsim.testing._feed.client import FeedClient
from boxsim.testing._feed.errors import FeedError, FeedTimeoutError
from boxsim.testing._fix.client import FixClient
from boxsim.testing._fix.errors import FixError, FixRejectedError, FixTimeoutError
from boxsim.testing._fix.message import FixMessage
from boxsim.testing._host import Host
from boxsim.testing._http import ApiError
from boxsim.wire.hsvf.codec import Record as FeedRecord

__all__ = [
    "ApiClient",
    "ApiError",
    "Book",
    "BookLevel",
    "BookTop",
    "Fault",
    "FeedClient",
    "FeedError",
    "FeedRecord",
    "FeedTimeoutError",
    "FixClient",
    "FixError",
    "FixMessage",
    "FixRejectedError",
    "FixTimeoutError",
    "Host",
    "views",
]
