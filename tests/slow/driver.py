"""Steers quickfix_driver.cpp, and keeps what each of its sessions sends and accepts."""

import subprocess
from collections import defaultdict
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from itertools import count

from tests.support.dictionary import validated
from tests.support.fix import Client

SETTINGS = """
[DEFAULT]
ConnectionType=initiator
BeginString=FIX.4.2
TargetCompID=BOX
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
SocketNodelay=Y
HeartBtInt=300
ReconnectInterval=0
StartTime={far_off:%H:%M:%S}
EndTime={far_off:%H:%M:%S}
UseDataDictionary=Y
DataDictionary={dictionary}
ValidateLengthAndChecksum=Y
ValidateFieldsOutOfOrder=Y
ValidateFieldsHaveValues=Y
ValidateUserDefinedFields=Y
AllowUnknownMsgFields=N
CheckCompID=Y
CheckLatency=Y
"""


class QuickFix(ExitStack):
    def __init__(self, program, folder, port, dictionary_xml, comp_ids):
        super().__init__()
        dictionary, settings = folder / "BOX42.xml", folder / "quickfix.cfg"
        dictionary.write_text(dictionary_xml)
        far_off = datetime.now(UTC) + timedelta(hours=12)  # QuickFIX starts afresh at this time.
        settings.write_text(
            SETTINGS.format(port=port, far_off=far_off, dictionary=dictionary)
            + "".join(f"[SESSION]\nSenderCompID={comp_id}\n" for comp_id in comp_ids)
        )
        self._process = self.enter_context(
            subprocess.Popen(
                [program, settings],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                encoding="latin-1",
            )
        )
        self.callback(self._process.kill)
        self.firms = {comp_id: Firm(self, comp_id) for comp_id in comp_ids}

    def all(self, event):
        return [message for firm in self.firms.values() for message in firm.seen[event]]

    def write(self, line):
        print(line, file=self._process.stdin, flush=True)

    def read(self):
        line = self._process.stdout.readline()
        assert line, "QuickFIX has stopped"
        event, comp_id, text = line.removesuffix("\n").split(" ", 2)
        fields = (field.partition("=") for field in text.split("\x01")[:-1])
        pairs = [(int(tag), value) for tag, _, value in fields]
        # QuickFIX does not check the fields inside a group, and `validated` does.
        message = validated(pairs) if event == "accepted" else dict(pairs)
        self.firms[comp_id].seen[event].append(message)


class Firm(Client):
    """One session. What it sends has been answered by the time `send` returns."""

    def __init__(self, quickfix, comp_id):
        super().__init__(comp_id)
        self.seen = defaultdict(list)
        self._quickfix = quickfix
        self._is_up = False
        self._probes = count()
        self._taken = 0

    def log_on(self, fields="", until=("up", {})):
        """After a gap, wait for the recovery too: a gap fill would pass over our TestRequest."""
        self.command("logon", fields, until)
        self._is_up = True

    def leave(self, how):
        self.command(how, until=("down", {}))
        self._is_up = False

    def send(self, msg_type, body=""):
        self.command("send", f"35={msg_type}|{body}", ("sent", {35: msg_type}))
        self._catch_up()

    def receive(self):
        """Return the application messages and Rejects that have come since the last call."""
        self._catch_up()
        fresh, self._taken = self.seen["accepted"][self._taken :], len(self.seen["accepted"])
        return [message for message in fresh if message[35] not in ("0", "1", "2", "4", "5", "A")]

    def command(self, name, fields="", until=None):
        """`until` is an event to wait for, and fields that its message has."""
        text = "".join(f"{field}\x01" for field in fields.split("|") if field)
        self._quickfix.write(f"{name} {self.comp_id} {text}")
        if until:
            event, wanted = until
            start = len(self.seen[event])
            while not any(wanted.items() <= each.items() for each in self.seen[event][start:]):
                self._quickfix.read()

    def _catch_up(self):
        if self._is_up:
            probe = f"probe{next(self._probes)}"
            self.command("send", f"35=1|112={probe}", ("accepted", {35: "0", 112: probe}))
