"""The `serve` command, which runs the dashboard under gunicorn, or waitress on Windows."""

import os
import runpy
import socket
import sys
from typing import Annotated

import typer

from commands import application, data, terminal
from core.errors import UserError
from core.paths import ROOT
from core.sources.downloading.second_copies import ENVIRONMENT_VARIABLE
from core.studies.building import background_build

CONFIGURATION = str(ROOT / "gunicorn.conf.py")


@application.command()
def serve(
    host: Annotated[
        str, typer.Option(help="0.0.0.0 allows access from other computers.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8050,
    workers: Annotated[int, typer.Option(min=1, max=64)] = 2,
    download: Annotated[
        bool,
        typer.Option("--download", help="First download any files that the default study needs."),
    ] = False,
    second_copies: data.SecondCopies = None,
) -> None:
    """Run the dashboard."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise UserError(
            f"Cannot listen on {host} port {port} ({error.strerror}). Try another --port."
        ) from error
    if second_copies is not None:  # for the pages' buttons too
        os.environ[ENVIRONMENT_VARIABLE] = "on" if second_copies else "off"
    default_study = background_build.first_real_study()
    if download and background_build.sources_to_download([default_study]):
        data.download_sources([default_study], second_copies)
        if default_study.missing():
            terminal.warn(f"Warning: {default_study.id} still lacks files, so it cannot open.")
    real_studies = [
        definition
        for definition in background_build.with_training_studies(background_build.default_studies())
        if definition.required
    ]
    with terminal.show_progress() as progress:
        problems = background_build.build_all(real_studies, progress)
    for problem in [*problems, *background_build.storage_failures(real_studies)]:
        terminal.warn(f"Warning: {problem}")
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    terminal.warn(f"PopCompare is at http://{address}/ (Ctrl+C stops it)")
    if sys.platform == "win32":
        _run_waitress(host, port)
    else:
        _become_gunicorn(address, workers)


def _run_waitress(host: str, port: int) -> None:
    import waitress

    import app

    waitress.serve(
        app.server,
        host=host,
        port=port,
        server_name=host,
        threads=runpy.run_path(CONFIGURATION)["threads"],
        # Without these headers, a proxy's visitors would pass for the person at this machine.
        clear_untrusted_proxy_headers=False,
    )


def _become_gunicorn(address: str, workers: int) -> None:
    """Replace this process with gunicorn, so that workers do not inherit the builds' memory."""
    options = ["--bind", address, "--workers", str(workers), "--config", CONFIGURATION]
    options += ["--pythonpath", str(ROOT), "--log-level", "warning", "--graceful-timeout", "5"]
    options += ["--no-control-socket", "--preload"]
    sys.stderr.flush()
    script = str(ROOT / "web" / "gunicorn_process.py")
    os.execv(sys.executable, [sys.executable, "-P", script, *options, "app:server"])
