"""Lists the whole public surface of the installed boxsim, as facts."""

from contextlib import suppress

from boxsim import testing
from tests.compatibility import api, commands, config, journal, messages, plugin, python
from tests.support.host import Host


def today(folder):
    """Some of it shows only on a running host, whose files go in that empty folder."""
    with Host(folder, "--clock", "manual", "--data-dir", "data", config=None) as process:
        ports = {f"{name}_port": port for name, port in process.ports.items()}
        with testing.Host.attach(**ports) as host:
            instances = _use(host)
            facts = {*python.facts(testing, instances), *api.facts(process)}
        process.process.terminate()
        process.process.wait(20)
    return facts | {
        *(f"ports-file {name}: exists" for name in process.ports),
        *commands.facts(),
        *config.facts(),
        *journal.facts(folder / "data"),
        *messages.facts(),
        *plugin.facts(),
    }


def _use(host):
    """Give every metric a sample and every log a message. Return the objects met on the way."""
    firm, series = host.fix("FIRM1"), host.api.instruments()[-1].symbol
    host.api.quote("MM1", series, bid="1.00", bid_size=10, ask="1.20", ask_size=10)
    firm.order("buy", 1, series, "1.20")
    firm.cancel(firm.order("buy", 1, series, "0.50"))
    report = firm.start_auction("buy", 1, series, "1.10")
    with suppress(testing.FixRejectedError):
        firm.order("buy", 1, series, "1.00", auction=999)
    errors = testing.ApiError("refused"), testing.FixRejectedError(report)
    return [host, host.api, host.feed(), firm, report, *errors]
