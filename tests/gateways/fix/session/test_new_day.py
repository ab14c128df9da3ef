"""FIX sessions across the close and the roll to the next day."""

from boxsim.model.commands import RollDay, SetPhase
from boxsim.model.terms import Phase
from tests.support.fix import A_PLUS_B, LOGON, QUOTE, SERIES_B, Venue, pick, picks


def log_on_afresh(client):
    client.disconnect()
    client.sequence = 0
    client.send("A", LOGON)
    return client.receive()


def test_the_close_expires_day_orders(venue, client):
    for name, duration in [("day", "59=0"), ("gtc", "59=1"), ("gtd", "59=6|432=20300102")]:
        client.order(name, 1, 1, "1.00", extra=duration)
    client.receive()
    venue.sequencer.require(SetPhase(Phase.CLOSED))
    assert picks(client.receive(), 11, 150, 39, 151, 432) == [
        ("day", "C", "C", "0", None),
        ("gtd", "C", "C", "0", "20300102"),
    ]
    client.cancel("late", "day")
    assert picks(client.receive(), 39, 58) == [
        ("C", "unknown-order: too late: OrigClOrdID(41) is expired")
    ]


def test_the_roll_logs_clients_out_and_numbers_from_1(venue, client, other):
    other.disconnect()
    client.order("day", 1, 1, "1.00")
    client.receive()
    venue.sequencer.require(RollDay())
    assert picks(client.receive(), 35, 34, 150) == [("8", "3", "C"), ("5", "4", None)]
    client.send("5")
    assert client.session.is_finished()
    for each in (client, other):
        assert picks(log_on_afresh(each), 35, 34) == [("A", "1")]


def test_a_fill_during_the_logout_belongs_to_the_new_day(venue, client, other):
    client.order("gtc", 1, 5, "1.00", extra="59=1")
    venue.sequencer.require(RollDay())
    log_on_afresh(other)
    other.order("in", 2, 2, "1.00")
    assert picks(client.receive(), 35) == [("8",), ("5",)]
    assert picks(log_on_afresh(client), 35, 34) == [("A", "2")]
    client.send("2", "7=1|16=1")
    assert picks(client.receive(), 34, 11, 32) == [("1", "gtc", "2")]


def test_only_cancels_get_past_the_logout(venue):
    client = venue.log_on("MM1")
    client.order("gtc", 1, 5, "1.00", extra="59=1")
    venue.sequencer.require(RollDay())
    client.order("new", 1, 1, "1.00")
    client.send("S", QUOTE)
    client.cancel("cancel", "gtc")
    log_on_afresh(client)
    client.send("2", "7=1|16=3")
    answers = client.receive()
    assert picks(answers, 150, 297) == [("8", None), (None, "5"), ("4", None)]
    assert all(each[58].startswith("logging-out: ") for each in answers[:2])


def test_a_client_that_is_still_reading_its_expiries_is_not_cut_off(venue, client):
    for number in range(1_500):
        client.order(number, 1, 1, "1.00")
    client.receive()
    venue.sequencer.require(RollDay())
    venue.pass_real_time(1.5)
    first = client.session.take_output(venue.real_time_ns)
    venue.pass_real_time(1.5)
    assert first.count(b"\x01150=C") + len(client.receive()) == 1_501


def test_only_open_orders_ids_and_fills_outlast_the_day():
    venue = Venue(fix={"daily_reset": False})
    client = venue.log_on("FIRM1")
    client.order("gtc", 1, 5, "1.00", extra="59=1")
    client.order("filled", 2, 2, "1.00")
    client.order("complex", 1, 1, "0.50", A_PLUS_B)
    venue.sequencer.require(RollDay())
    assert picks(client.receive(), 35)[-1] == ("8",)
    client.order("filled", 1, 1, "1.00", SERIES_B)
    client.order("complex", 1, 1, "0.50", "167=MLEG|55=XYZ_S000001")
    client.order("gtc", 1, 1, "1.00")
    client.cancel("cancel", "gtc")
    *answers, cancel = client.receive()
    assert picks(answers, 150, 103) == [("0", None), ("0", None), ("8", "6")]
    assert pick(cancel, 150, 38, 14, 6) == ("4", "5", "2", "1.00")
