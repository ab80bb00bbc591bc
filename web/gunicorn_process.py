"""A script that runs gunicorn without the current folder on the import path.

A file there named `dash.py` or `app.py` would otherwise be imported in place of ours.
"""

import os

from gunicorn.app.wsgiapp import WSGIApplication


class Application(WSGIApplication):
    """Gunicorn's application, except that changing folder leaves `sys.path` alone."""

    def chdir(self) -> None:
        os.chdir(self.cfg.chdir)


if __name__ == "__main__":
    Application().run()
