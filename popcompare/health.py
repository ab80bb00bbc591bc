"""The container's health check: `python -m popcompare.health PORT` fails unless it is up."""

import http.client
import os
import sys

if __name__ == "__main__":
    prefix = os.environ.get("POPCOMPARE_URL_PREFIX", "").strip("/")
    connection = http.client.HTTPConnection("127.0.0.1", int(sys.argv[1]), timeout=4)
    connection.request("GET", f"/{prefix}/healthz" if prefix else "/healthz")
    sys.exit(connection.getresponse().status != 200)
