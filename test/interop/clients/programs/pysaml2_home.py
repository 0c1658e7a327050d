"""A home organisation on pysaml2. It takes anyone's word for who they are, and for how they logged in."""
import json
import os

from flask import Flask, request
from saml2 import BINDING_HTTP_POST, BINDING_HTTP_REDIRECT
from saml2.config import IdPConfig
from saml2.metadata import entity_descriptor
from saml2.saml import NAME_FORMAT_URI
from saml2.server import Server
from saml2.xmldsig import DIGEST_SHA256, SIG_RSA_SHA256

from loopback import listen, serve

STILE = os.environ["STILE"]

app = Flask(__name__)
URL, server = listen(app)

SETTINGS = {
    "entityid": f"{URL}/metadata",
    "key_file": "key.pem",
    "cert_file": "certificate.pem",
    "service": {"idp": {
        "endpoints": {"single_sign_on_service": [(f"{URL}/sso", BINDING_HTTP_REDIRECT)]},
        "scope": ["example.edu"],
        "policy": {"default": {"name_form": NAME_FORMAT_URI}},
        "sign_response": True,
        "signing_algorithm": SIG_RSA_SHA256,
        "digest_algorithm": DIGEST_SHA256,
    }},
}


@app.get("/metadata")
def metadata():
    return str(entity_descriptor(IdPConfig().load(SETTINGS)))


@app.get("/sso")
def login_form():
    return '<form method="post"><input name="login"></form>'


@app.post("/sso")
def answer():
    # Read each time, since Stile requests more once this home is in its configuration.
    trusted = {"remote": [{"url": f"{STILE}/saml/sp/metadata"}]}
    idp = Server(config=IdPConfig().load({**SETTINGS, "metadata": trusted}))
    asked = idp.parse_authn_request(request.args["SAMLRequest"], BINDING_HTTP_REDIRECT).message
    to = idp.response_args(asked, [BINDING_HTTP_POST])
    response = idp.create_authn_response(**to, **json.loads(request.form["login"]))
    relay_state = request.args.get("RelayState", "")
    return idp.apply_binding(BINDING_HTTP_POST, str(response), to["destination"], relay_state, response=True)["data"]


serve(URL, server)
