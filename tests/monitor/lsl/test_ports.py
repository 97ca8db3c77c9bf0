import socket

from hypoxia_monitor.monitor.lsl import network


def test_a_port_that_is_held_as_an_outlet_holds_it_is_not_free(monkeypatch):
    with socket.socket(type=socket.SOCK_DGRAM) as outlet:
        outlet.bind(("0.0.0.0", 0))
        monkeypatch.setattr(network, "_SENDER_PORTS", [outlet.getsockname()[1]])
        assert not network.has_free_sender_port()
    assert network.has_free_sender_port()


def test_full_ports_are_noticed_where_only_the_very_same_address_is_refused(monkeypatch):
    """That is Windows' rule, which neither Linux nor Wine follows."""

    def bind(_socket, address):
        if address[0] == "0.0.0.0":
            raise OSError("in use")

    monkeypatch.setattr(socket.socket, "bind", bind)
    assert not network.has_free_sender_port()
