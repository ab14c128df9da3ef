"""Clients that are many, slow, mistaken or not clients at all."""

import re
import socket
from contextlib import suppress
from random import Random

import pytest

from tests.support.fix import LOGON, order, picks
from tests.support.host import PORT_NAMES, Host


def fill_its_socket(host, client):
    """Have the host owe a client 12 MB, which is more than the kernel's buffers take."""
    witness = host.log_on("MM1")
    witness.order("witness", 2, 1, "1.01")
    for _ in range(200):
        client.send("1", f"112={'x' * 60_000}")
    client.order("crosses", 1, 1, "1.01")
    assert picks(witness.receive(2), 150) == [("0",), ("2",)]


def test_garbage_on_every_port_leaves_other_clients_undisturbed(host):
    client, feed = host.log_on("FIRM1"), host.subscribe()
    random = Random(1)
    garbage = [
        random.randbytes(300_000),
        b"8=FIX.4.2\x019=5\x0135=" * 5_000,
        b"\x02" + b"9" * 50_000,
        b"\x02000000001RS\xff\x03",
        b"GET /healthz HTTP/1.1\r\nContent-Length: -1\r\n\r\n",
    ]
    for name in PORT_NAMES:
        for data in garbage:
            with suppress(ConnectionError):  # The host may hang up part of the way through.
                host.connect(name).sendall(data)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        sender.sendto(random.randbytes(500), ("127.0.0.1", host.ports["opra"]))
    client.order("after", 1, 1, "1.00")
    assert picks(client.receive(1), 34, 150) == [("2", "0")]
    assert feed.until("F")[-1].fields["bid_size"] == 1
    assert host.http("GET", "/healthz")[0] == 200


def test_a_health_probe_leaves_nothing_in_the_log(host):
    for name in PORT_NAMES:
        host.connect(name).close()
    host.log_on("FIRM1")
    assert "[warning" not in host.log()


def test_a_garbled_message_is_skipped_and_asked_for_again(host):
    client = host.log_on("FIRM1")
    damaged = client.message("1", "112=lost").replace(b"lost", b"LOST")
    client.write(damaged + client.message("1", "112=next"))
    assert picks(client.receive(1), 35, 7) == [("2", "2")]


def test_logon_comes_first_and_once_for_each_comp_id(host):
    eager, first, second = host.fix("FIRM2"), host.log_on("FIRM1"), host.fix("FIRM1")
    eager.order("x", 1, 1, "1.00")
    second.send("A", f"{LOGON}|141=Y")
    assert eager.receive_until_closed() == second.receive_until_closed() == []
    first.send("5")
    assert picks(first.receive_until_closed(), 35, 34) == [("5", "2")]
    second = host.fix("FIRM1")
    second.send("A", LOGON, sequence=3)
    assert picks(second.receive(1), 35, 34) == [("A", "3")]


def test_an_order_is_answered_though_a_reset_follows_in_the_same_read(host):
    client = host.log_on("FIRM1")
    entry = client.message(*order("before", 1, 1, "1.00"))
    client.write(entry + client.message("A", f"{LOGON}|141=Y", sequence=1))
    assert picks(client.receive(1), 35, 34) == [("8", "2")]
    assert picks(client.receive(1), 35, 34) == [("A", "1")]


def test_a_clients_text_cannot_forge_or_flood_the_log(host):
    client = host.log_on("FIRM1")
    for _ in range(500):
        client.send("3", "45=1|58=\x1b[2J\nforged" + "x" * 1_000)
    client.send("1", "112=done")
    client.receive(1)
    log = host.log()
    assert "\\x1b[2J\\nforged" in log
    assert "\x1b" not in log
    assert len(log) < 20_000


def test_heartbeats_keep_real_time_on_the_manual_clock(host):
    client, feed = host.log_on("FIRM1", "98=0|108=1"), host.subscribe()
    assert client.receive(1)[0][35] in ("0", "1")
    *day, idle = feed.until("V")
    assert (idle.sequence, idle.fields["time"]) == (day[-1].sequence, "093000")


def test_many_clients_at_once(tmp_path):
    firms = [f"F{number}" for number in range(60)]
    config = 'classes = [{ root = "XYZ", expiries = [2035-01-19], strikes = [50] }]\n' + "".join(
        f'[[participants]]\ncomp_id = "{firm}"\nfirm = "{firm}"\n' for firm in firms
    )
    with Host(tmp_path, config=config) as host:
        clients = [host.log_on(firm) for firm in firms]
        for number, client in enumerate(clients):
            client.order("same id", 1 + number % 2, 1, "1.00")
        reports = [client.receive(2) for client in clients]
    assert {tuple(picks(pair, 150)) for pair in reports} == {(("0",), ("2",))}
    assert len({report[17] for pair in reports for report in pair}) == 120


def test_readers_that_fall_behind_delay_nobody_and_miss_nothing(host):
    count = 6_000
    slow, slow_feed, prompt = host.log_on("FIRM1"), host.subscribe(), host.log_on("FIRM2")
    prompt.order("last", 2, 1, "1.01")
    burst = [
        order(f"{number:050}", 1, 1, "1.00", extra=f"58={'x' * 80}") for number in range(count)
    ]
    burst.append(order("crosses", 1, 1, "1.01"))
    slow.write(b"".join(slow.message(*each) for each in burst))
    assert picks(prompt.receive(2), 150) == [("0",), ("2",)]
    assert [int(report[34]) for report in slow.receive(count + 2)] == list(range(2, count + 4))
    records = slow_feed.until("C")
    assert [record.sequence for record in records] == list(range(1, len(records) + 1))
    assert records[-2].fields["bid_size"] == count


def test_a_client_whose_socket_has_filled_gets_the_rest_when_it_reads(host):
    client = host.log_on("FIRM1")
    fill_its_socket(host, client)
    stream = bytearray()
    while b"\x01150=2\x01" not in stream[-1_000:]:
        stream += client.socket.recv(1 << 20) or pytest.fail("the host hung up")
    assert [int(each) for each in re.findall(rb"\x0134=(\d+)", stream)] == list(range(2, 204))


def test_a_client_that_leaves_without_reading_can_log_on_again(host):
    client = host.log_on("FIRM1", "98=0|108=0")
    fill_its_socket(host, client)
    client.socket.shutdown(socket.SHUT_WR)
    host.http("GET", "/healthz")  # By its answer, the host has seen the end of the stream.
    host.log_on("FIRM1", f"{LOGON}|141=Y")


def test_a_bad_subscription_is_told_why(host):
    assert "data should be" in host.subscribe(data="X").until("ER")[-1].fields["text"]
