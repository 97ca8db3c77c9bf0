from hypoxia_monitor.cli import options
from hypoxia_monitor.cli.console import out, printable


def streams(
    *,
    lab_network: options.LabNetwork = False,
    settings_file: options.SettingsFile = None,
    channels: options.ChannelOptions,
) -> None:
    """List what is on LSL, and say for each stream whether it can be monitored."""
    from hypoxia_monitor.api.service_settings import load_settings
    from hypoxia_monitor.monitor.lsl.discovery import Discovery
    from hypoxia_monitor.monitor.lsl.network import load_lsl
    from hypoxia_monitor.monitor.lsl.survey import Content, survey

    given = channels.given()
    settings = load_settings(settings_file, lab_network=lab_network or None, channels=given)
    load_lsl(settings.lab_network, as_monitor=True)
    views = survey(Discovery(search_s=1.5).find(), lambda name: given or settings.channels_of(name))
    for view in views:
        rate = f"at {view.sfreq:g} Hz" if view.sfreq else "at no fixed rate"
        about = f"{view.n_channels} ch {rate}, {view.origin}, on {view.hostname}"
        out.print(printable(view.name), style="bold")
        out.print(printable(f"  {about}, source id '{view.source_id}'"))
        for note in view.notes:
            out.print(printable(f"  {note}"), style="yellow")
        if view.problem:
            style = "red" if view.content is Content.EEG else "dim"
            out.print(printable(f"  Cannot be monitored. {view.problem}"), style=style)
        else:
            lacking = f", without {', '.join(view.missing)}" if view.missing else ""
            out.print(f"  Can be monitored{lacking}.", style="green")
    if not views:
        reach = "check the firewall" if settings.lab_network else "add --lab-network"
        out.print(
            "No stream is on LSL. Start the amplifier's LSL program, or `hypoxia-monitor "
            f"simulate`. If it runs on another computer, {reach}."
        )
