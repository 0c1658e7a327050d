"""A Flask application that logs in with Authlib."""
import os
import secrets

from authlib.integrations.flask_client import OAuth, OAuthError
from flask import Flask, abort, session, url_for

from loopback import listen, serve

STILE = os.environ["STILE"]
SCOPE = os.environ.get("SCOPE", "openid profile email")
MFA = "https://refeds.org/profile/mfa"

app = Flask(__name__)
app.secret_key = secrets.token_hex()
tokens = {}

stile = OAuth(app).register(
    "stile",
    server_metadata_url=f"{STILE}/oidc/.well-known/openid-configuration",
    client_id="notebook",
    client_secret=os.environ["CLIENT_SECRET"],
    client_kwargs={"scope": SCOPE},
)


@app.get("/login")
def login():
    return stile.authorize_redirect(url_for("callback", _external=True), acr_values=MFA)


@app.get("/callback")
def callback():
    token = stile.authorize_access_token()
    claims = token["userinfo"]
    if claims.get("acr") != MFA:
        abort(403)
    session["subject"] = claims["sub"]
    tokens[claims["sub"]] = token
    return {"authnClass": claims["acr"], "subject": claims["sub"], "mail": claims["email"]}


@app.get("/userinfo")
def userinfo():
    return stile.userinfo(token=tokens[session["subject"]])


@app.get("/refresh")
def refresh():
    """Authlib refreshes a token by itself when it is used after its end."""
    return stile.userinfo(token={**tokens[session["subject"]], "expires_at": 1})


@app.errorhandler(OAuthError)
def refused(error):
    return {"error": error.error}, 401


serve(*listen(app))
