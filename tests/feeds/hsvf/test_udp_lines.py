import json
import os
import socket
import subprocess
import sys
from contextlib import ExitStack

from boxsim.testing import FeedClient
from tests.support.host import BOXSIM, ENVIRONMENT, FREE_PORTS, Host, Subscriber, run
from tests.support.market import CONFIG, A
from tests.support.namespace import IN_NAMESPACE, run_in_namespace

IP_RECVTTL = 12  # Linux's, which Python names only from 3.14.


def lines(**addresses):
    return CONFIG + "".join(
        f'[[hsvf_lines]]\nname = "1{number}"\ncontent = "{content}"\naddress = "{address}"\n'
        for number, (content, address) in enumerate(addresses.items())
    )


def trade_and_auction(host):
    client = host.log_on("FIRM1")
    client.order("bid", 1, 1, "1.00")
    client.order("hit", 2, 1, "1.00")
    client.auction(1, "2.00")
    client.receive(6)
    host.advance(100)


def test_each_unicast_line_has_its_own_content_and_numbers(tmp_path):
    expected = {
        "top": "F C F JS NS MS OS CS C C TS",
        "depth": "H C H JS NS MS OS CS C C TS",
        "auctions": "JS NS MS OS TS",
    }
    with ExitStack() as stack:
        receivers, addresses = {}, {}
        for content in expected:
            receiver = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
            receiver.bind(("127.0.0.1", 0))
            receiver.settimeout(20)
            receivers[content] = Subscriber(receiver)
            addresses[content] = f"127.0.0.1:{receiver.getsockname()[1]}"
        host = stack.enter_context(Host(tmp_path, "--clock", "manual", config=lines(**addresses)))
        trade_and_auction(host)
        for content, line in receivers.items():
            records = line.until("TS")
            assert [record.sequence for record in records] == list(range(1, len(records) + 1))
            assert " ".join(record.type for record in records[28:]) == expected[content]
            assert all(
                len(datagram) <= 1_000 and (datagram[0], datagram[-1]) == (2, 3)
                for datagram in line.reads
            )


def test_multicast(request, tmp_path):
    """This test runs itself again in a network namespace that has nothing but loopback."""
    if IN_NAMESPACE not in os.environ:
        return run_in_namespace(request.node.nodeid)
    command = [*BOXSIM, "feed", "--udp", "239.1.1.1:30011", "--json", "--count", "30"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with ExitStack() as stack:
        subscribers = [stack.enter_context(subprocess.Popen(command, **pipes)) for _ in range(2)]
        for subscriber in subscribers:
            stack.callback(subscriber.kill)
            assert "listening" in subscriber.stderr.readline()
        config = lines(top="239.1.1.1:30011")
        trade_and_auction(stack.enter_context(Host(tmp_path, "--clock", "manual", config=config)))
        for subscriber in subscribers:
            records = [
                json.loads(line) for line in subscriber.communicate(timeout=20)[0].splitlines()
            ]
            assert [record["sequence"] for record in records] == list(range(1, 31))
            assert (records[-1]["type"], records[-1]["price"]) == ("C", "1.00")
    return None


def test_a_lines_interface_and_ttl(request, tmp_path):
    """This too runs in a namespace, where loopback is given a second address."""
    if IN_NAMESPACE not in os.environ:
        return run_in_namespace(request.node.nodeid)
    config = lines(top="239.1.1.1:30011", depth="239.1.1.2:30012")
    config += 'interface = "192.0.2.7"\nttl = 5\n'
    (tmp_path / "lacking.toml").write_text(config)
    refused = run(
        *BOXSIM, "serve", "--config", tmp_path / "lacking.toml", env=ENVIRONMENT | FREE_PORTS
    )
    [line] = refused.stderr.splitlines()
    assert refused.returncode == 1
    assert line.startswith("boxsim: hsvf_lines: line 11 cannot send from 192.0.2.7")

    assert run("ip", "address", "add", "192.0.2.7/32", "dev", "lo").returncode == 0
    with member("239.1.1.1", 30011) as default, member("239.1.1.2", 30012) as chosen:
        with Host(tmp_path, "--clock", "manual", config=config) as host:
            options = {"retransmission_port": host.ports["retransmission"]}
            with FeedClient.udp("239.1.1.2:30012", line="11", **options) as feed:
                trade_and_auction(host)
                assert feed.wait_for("C", series=A).fields["volume"] == 1
        assert source_and_ttl(default) == ("127.0.0.1", 1)
        assert source_and_ttl(chosen) == ("192.0.2.7", 5)
    return None


def member(group, port):
    receiver = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    membership = socket.inet_aton(group) + socket.inet_aton("127.0.0.1")
    receiver.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    receiver.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
    receiver.setsockopt(socket.IPPROTO_IP, IP_RECVTTL, 1)
    receiver.bind((group, port))
    receiver.settimeout(20)
    return receiver


def source_and_ttl(receiver):
    _, [(_, _, ttl)], _, (source, _) = receiver.recvmsg(1_000, socket.CMSG_SPACE(4))
    return source, int.from_bytes(ttl, sys.byteorder)
