"""What the Python peers share: a free port on loopback, told to the test on standard output."""
import logging

from werkzeug.serving import make_server


def listen(app):
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = make_server("127.0.0.1", 0, app, threaded=True)
    return f"http://127.0.0.1:{server.port}", server


def serve(url, server):
    print(url, flush=True)
    server.serve_forever()
