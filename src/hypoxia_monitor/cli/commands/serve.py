from pathlib import Path
from typing import Annotated

import typer

from hypoxia_monitor.cli import options
from hypoxia_monitor.cli.console import err, warn

_ACCESS = "Access from other computers"


def serve(
    *,
    streams: Annotated[
        list[str] | None,
        typer.Option(
            "--stream",
            help="Start a session on this LSL stream, waiting for it if need be. Repeatable.",
        ),
    ] = None,
    subjects: Annotated[
        list[str] | None,
        typer.Option("--subject", help="The subject's code; one for each --stream, in order."),
    ] = None,
    threshold: options.Threshold = None,
    rule: options.RuleOption = None,
    port: options.Port = None,
    data_dir: options.DataDir = None,
    settings_file: options.SettingsFile = None,
    lab_network: options.LabNetwork = False,
    no_local_sound: options.NoLocalSound = False,
    open_page: Annotated[
        bool, typer.Option("--open", help="Open the dashboard, also if the monitor runs already.")
    ] = False,
    channels: options.ChannelOptions,
    host: Annotated[
        str | None,
        typer.Option(
            help="Address to listen on. Any but loopback needs HYPOXIA_MONITOR_OPERATOR_TOKEN.",
            show_default="127.0.0.1",
            rich_help_panel=_ACCESS,
        ),
    ] = None,
    tls_cert: Annotated[
        Path | None, typer.Option(help="Certificate (PEM), for HTTPS.", rich_help_panel=_ACCESS)
    ] = None,
    tls_key: Annotated[
        Path | None, typer.Option(help="The certificate's key (PEM).", rich_help_panel=_ACCESS)
    ] = None,
) -> None:
    """Run the monitor and its dashboard. Sessions that were left open resume."""
    import webbrowser

    from hypoxia_monitor.cli.running import announce, as_service, open_in_browser

    with as_service():
        err.print("Starting. The first start compiles the analysis, which takes a little longer.")
        from hypoxia_monitor.api.server import open_service, running_url
        from hypoxia_monitor.api.service_settings import load_settings
        from hypoxia_monitor.cli.startup import plans_for, start_or_resume

        given_channels = channels.given()
        settings = load_settings(
            settings_file,
            threshold=threshold,
            rule=rule,
            port=port,
            data_dir=data_dir,
            lab_network=lab_network or None,
            local_sound=False if no_local_sound else None,
            channels=given_channels,
            host=host,
            tls_cert=tls_cert,
            tls_key=tls_key,
        )
        plans = plans_for(streams or [], subjects or [], given_channels)
        if open_page and not plans and (url := running_url(settings)):
            err.print(f"The monitor is running already, at {url}")
            webbrowser.open(url)
            return
        if not settings.is_loopback and not settings.tls_cert:
            warn("Without --tls-cert, tokens and data cross the network unencrypted.")
        with open_service(settings) as service:
            for plan in plans:
                start_or_resume(service.monitor, settings.complete(plan))
            err.print(f"Sessions are stored in {service.monitor.archive.folder.root}")
            advice = "" if service.monitor.sessions else " Start a session there, or use --stream."

            def show() -> None:
                announce(service.url, advice)
                if open_page:
                    open_in_browser(service.url)

            service.serve(show)
