"""The scripts in assets/ as one file, and the styles as another, to save two dozen requests."""

import hashlib
import re
from collections.abc import Callable
from pathlib import Path

import dash
import flask

_KINDS = {
    "js": ("text/javascript", '<script src="ADDRESS"></script>'),
    "css": ("text/css", '<link rel="stylesheet" href="ADDRESS">'),
}


def serve_bundles(app: dash.Dash) -> Callable[[str], str]:
    """Add the bundles' route. Return a function that puts them in place of the assets' tags."""
    folder, base = Path(app.config.assets_folder), app.get_relative_path("/assets/")
    contents = {
        ending: b"\n".join(path.read_bytes() for path in sorted(folder.glob(f"*.{ending}")))
        for ending in _KINDS
    }

    @app.server.get(f"{app.config.routes_pathname_prefix}assets/bundle.<any(js, css):ending>")
    def asset_bundle(ending: str) -> flask.Response:
        return flask.Response(contents[ending], mimetype=_KINDS[ending][0])

    def with_bundles(tags: str) -> str:
        for ending, (_, tag) in _KINDS.items():
            version = hashlib.sha256(contents[ending]).hexdigest()[:12]
            one = re.escape(tag).replace("ADDRESS", rf'{re.escape(base)}[\w-]+\.{ending}\?[^"]*')
            bundle = tag.replace("ADDRESS", f"{base}bundle.{ending}?m={version}")
            tags = re.sub(rf"(?:{one}\s*)+", bundle, tags)
        return tags

    return with_bundles
