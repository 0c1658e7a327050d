"""A Flask application that logs in with pysaml2. Its key and certificate are in the working directory."""
import os
import secrets

from flask import Flask, abort, redirect, request, session
from saml2 import BINDING_HTTP_POST
from saml2.client import Saml2Client
from saml2.config import SPConfig
from saml2.metadata import entity_descriptor
from saml2.response import StatusError
from saml2.saml import AuthnContextClassRef
from saml2.samlp import RequestedAuthnContext

from loopback import listen, serve

STILE = os.environ["STILE"]
MFA = "https://refeds.org/profile/mfa"

app = Flask(__name__)
app.secret_key = secrets.token_hex()
app.config.update(SESSION_COOKIE_SAMESITE="None", SESSION_COOKIE_SECURE=True)
URL, server = listen(app)

config = SPConfig().load({
    "entityid": f"{URL}/metadata",
    "key_file": "key.pem",
    "cert_file": "certificate.pem",
    "encryption_keypairs": [{"key_file": "key.pem", "cert_file": "certificate.pem"}],
    "metadata": {"remote": [{"url": f"{STILE}/saml/idp/metadata"}]},
    "service": {"sp": {
        "endpoints": {"assertion_consumer_service": [(f"{URL}/acs", BINDING_HTTP_POST)]},
    }},
})
client = Saml2Client(config)


@app.get("/metadata")
def metadata():
    return str(entity_descriptor(config))


@app.get("/login")
def login(**options):
    context = RequestedAuthnContext(authn_context_class_ref=[AuthnContextClassRef(MFA)])
    session["request"], sent = client.prepare_for_authenticate(requested_authn_context=context, **options)
    return redirect(dict(sent["headers"])["Location"])


@app.get("/signed-login")
def signed_login():
    return login(sign=True)


@app.post("/acs")
def acs():
    outstanding = {session.pop("request"): "/"}
    answer = client.parse_authn_request_response(request.form["SAMLResponse"], BINDING_HTTP_POST, outstanding)
    authn_class = answer.authn_info()[0][0]
    if authn_class != MFA:
        abort(403)
    return {"authnClass": authn_class, "subject": answer.ava["subject-id"][0], "mail": answer.ava["mail"][0]}


@app.errorhandler(StatusError)
def refused(error):
    return {"error": type(error).__name__}, 401


serve(URL, server)
