from datetime import date, time

import pytest

from boxsim.config.checks import amended
from boxsim.config.reading import load_config
from boxsim.config.sections import Config
from boxsim.model.errors import InputError
from tests.support.host import REPOSITORY

TODAY = date(2030, 1, 18)  # A third Friday.
EXAMPLE = REPOSITORY / "config" / "example.toml"
CLASS = '[[classes]]\nroot = "XYZ"\nexpiries = [2035-01-19]\nstrikes = [50]\n'
FIRM = '[[participants]]\ncomp_id = "F"\nfirm = "1"\n'


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8", **variables):
        (tmp_path / "c.toml").write_bytes(text.encode(encoding))
        return load_config(tmp_path / "c.toml", variables, TODAY)

    return load


def test_the_built_in_config_lists_the_next_monthly_expiries():
    config = load_config(None, {}, TODAY)
    assert config.classes[0].expiries == (date(2030, 2, 15), date(2030, 3, 15), date(2030, 4, 19))
    assert [each.comp_id for each in config.participants] == ["FIRM1", "FIRM2", "MM1", "MM2"]
    assert list(config.network.ports().values()) == [9878, 9880, 9881, 9882, 9890]


def test_the_example_file_shows_the_defaults_and_lists_exact_strikes():
    example, built_in = load_config(EXAMPLE, {}, TODAY), load_config(None, {}, TODAY)
    for section in ("network", "fix", "rules", "bots"):
        assert getattr(example, section) == getattr(built_in, section)
    assert "XYZ350216P00052500" in [series.symbol for series in example.classes[0].series()]


@pytest.mark.parametrize("written", ["09:45:00", '"09:45:00"', '"09:45"', '"9:45"'])
def test_a_time_of_day_as_people_write_it(load, written):
    assert load(f"[schedule]\nopen = {written}").schedule.open == time(9, 45)


def test_a_section_or_a_variable_asks_for_a_schedule(load):
    assert load("").schedule is None
    assert load("[schedule]").schedule.close == time(16)
    assert load("", BOXSIM_SCHEDULE_CLOSE="13:00").schedule.close == time(13)
    both = load("[schedule]\nholidays = [2035-01-01]", BOXSIM_SCHEDULE_WEEKENDS="true").schedule
    assert (both.holidays, both.weekends) == ((date(2035, 1, 1),), True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_file_as_windows_saves_it(load, encoding):
    text = EXAMPLE.read_text()
    assert load(f"# café\n{text}".replace("\n", "\r\n"), encoding) == load(text)


def test_a_file_in_an_unmarked_code_page_is_refused_by_line(load):
    with pytest.raises(InputError, match="line 2 is not UTF-8"):
        load("\n# café", "cp1252")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[netwrk]", "unknown key 'netwrk'; did you mean 'network'?"),
        ("[network]\nfixport = 1", "network: unknown key 'fixport'; did you mean 'fix_port'?"),
        ("fix_port = 1", "unknown key 'fix_port'; it belongs under [network]"),
        ("[fix]\nzzz = 1", "fix: unknown key 'zzz'; choose from comp_id, strict"),
        (
            "[network]\nfix_port = 70000",
            "network.fix_port: expected a whole number <= 65535, not 70000",
        ),
        ('[network]\nfix_port = "1"', "network.fix_port: expected a whole number, not '1'"),
        ("[network]\nfix_port = 9880", "network: port 9880 is given twice"),
        ('[network]\nhost = ""', "network: host '' should be an IP address"),
        ('[fix]\nstrict = "no"', "fix.strict: expected true or false, not 'no'"),
        ('[fix]\ncomp_id = "A\\u0001B"', "fix: comp_id 'A\\x01B' should be"),
        ('[rules]\nauto_match_base = "rules"', "'rules' is not allowed; did you mean 'rule'?"),
        ('version = "1"', "version: expected a whole number, not '1'"),
        ('[schedule]\nopen = "9.30am"', "schedule.open: expected a 24-hour US Eastern time such"),
        ("[schedule]\nopen = 930", "not '930'"),
        ('[schedule]\nclose = "24:00"', "not '24:00'"),
        ('[schedule]\nclose = "4:00"', "open (09:30:00) and close (04:00:00) should come in that"),
        ("[schedule]\nopens = 09:30:00", "did you mean 'open'?"),
        ('[schedule]\nholidays = ["July 4"]', "schedule.holidays[#1]: expected a date such as"),
        ("holidays = []", "it belongs under [schedule]"),
        (CLASS + 'close = "16:15"', "class XYZ: close needs a [schedule] that opens before it"),
        (CLASS + "drill_through_ticks = 0", "drill_through_ticks: expected a whole number >= 1"),
        ("version = 2", "version: 2 is not allowed; choose from 1"),
        (
            CLASS + 'ticks = "nickle"',
            "classes[#1].ticks: 'nickle' is not allowed; did you mean 'nickel'?",
        ),
        (CLASS.replace("XYZ", "xyz"), "classes[#1]: root 'xyz' should be"),
        (CLASS.replace("[50]", "[50.0001]"), "strike 50.0001 should be"),
        (CLASS.replace("[50]", "[nan]"), "strike NaN should be"),
        (CLASS.replace("[50]", "[50, 50.0]"), "strike 50.0 is given twice"),
        (CLASS.replace("[50]", "[]"), "classes[#1].strikes: expected at least one value"),
        (
            CLASS.replace("2035-01-19", '"1/19/35"'),
            "expected a date such as 2035-01-19, not '1/19/35'",
        ),
        (CLASS.replace("2035", "2135"), "expiry 2135-01-19 is not in the years"),
        (CLASS.replace("strikes = [50]", ""), "classes[#1]: the key 'strikes' is missing"),
        ('[[classes]]\nroot = "XYZ"', "class XYZ has no series: give it expiries and strikes"),
        (CLASS + 'symbols = ["XYZ"]', "symbol 'XYZ': not an OSI symbol"),
        (CLASS + 'symbols = ["ABC350119C00050000"]', "is not in class XYZ"),
        ('drop_copies = [{ comp_id = "C", firm = "0010" }]', "no participant has firm '0010'"),
        (CLASS + CLASS, "classes: root XYZ is given twice"),
        (FIRM + '[[participants]]\nfirm = "2"', "participants[#2]: the key 'comp_id' is missing"),
        (
            FIRM + "drill_through_ticks = { XZY = 2 }",
            "'XZY', which is not a class; did you mean 'XYZ'?",
        ),
        (
            FIRM + "drill_through_ticks = { XYZ = 0 }",
            "drill_through_ticks: expected a whole number >= 1",
        ),
        ('[bots]\nclasses = ["XZY"]', "bots.classes names 'XZY', which is not a class; did you"),
        ('[[hsvf_lines]]\nname = "11"\ncontent = "top"\naddress = "x"', "address 'x' should be"),
        ("[network]\nhost = localhost", "(at line 2, column 8): 'host = localhost'"),
    ],
)
def test_a_mistake_is_named(load, text, message):
    with pytest.raises(InputError, match=r"c\.toml: ") as raised:
        load(text)
    assert message in str(raised.value)


def test_variables_override_the_file(load):
    config = load(
        "[rules]\nauction_ms = 50",
        BOXSIM_RULES_AUCTION_MS="20",
        BOXSIM_FIX_STRICT="true",
        BOXSIM_NETWORK_FIX_PORT="9880",
        BOXSIM_NETWORK_HSVF_PORT="9878",
    )
    assert (config.rules.auction_ms, config.fix.strict, config.network.fix_port) == (20, True, 9880)


def test_the_demo_overrides_the_file_and_a_variable_the_demo(tmp_path):
    (tmp_path / "c.toml").write_text("[bots]\nseed = 7\nresponder = false")
    bots = load_config(tmp_path / "c.toml", {"BOXSIM_BOTS_TAKER": "false"}, TODAY, demo=True).bots
    assert bots.running() == ["market_maker", "initiator", "responder", "away_market"]
    assert bots.seed == 7


def test_a_bad_variable_is_named(load):
    with pytest.raises(InputError, match=r"^BOXSIM_NETWORK_FIX_PORT: .* whole number, not 'x'"):
        load("", BOXSIM_NETWORK_FIX_PORT="x", BOXSIM_NETWORK_HTTP_PORT="1")


def test_a_reset_cannot_send_the_feed_off_the_machine():
    line = {"name": "11", "content": "top", "address": "239.1.1.1:30011"}
    with pytest.raises(InputError, match="only a loopback line"):
        amended(Config(), {"hsvf_lines": [line]}, date(2030, 1, 2))
