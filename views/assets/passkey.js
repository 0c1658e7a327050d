{
  const { browserSupportsWebAuthn, startAuthentication, startRegistration } =
    window.SimpleWebAuthnBrowser;
  const form = document.querySelector('form[data-passkey]');
  const start = form.dataset.passkey === 'create' ? startRegistration : startAuthentication;

  /** The names of the words, in the form's data, for what the browser can throw. */
  const TROUBLES = {
    NotAllowedError: 'dismissed',
    InvalidStateError: 'known',
    ConstraintError: 'unable',
    NotSupportedError: 'unable',
  };

  const explain = (trouble) => {
    const fault = document.createElement('p');
    Object.assign(fault, { id: 'fault', className: 'fault', textContent: form.dataset[trouble] });
    fault.setAttribute('role', 'alert');
    document.getElementById('fault')?.remove();
    document.querySelector('h1').after(fault);
  };

  let asking = false;
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    if (asking) return;
    asking = true;
    try {
      // The button for the passkeys of another site has options of its own.
      const options = event.submitter?.dataset.passkeyOptions ?? form.dataset.passkeyOptions;
      const credential = await start({ optionsJSON: JSON.parse(options) });
      form.elements.credential.value = JSON.stringify(credential);
      form.submit();
    } catch (error) {
      explain(browserSupportsWebAuthn() ? (TROUBLES[error.name] ?? 'failed') : 'unsupported');
      asking = false;
    }
  });
  window.addEventListener('pageshow', ({ persisted }) => {
    if (!persisted) return;
    // A second passkey under this page's user handle would overwrite the one that it has made.
    if (start === startRegistration && form.elements.credential.value)
      location.replace(form.action);
    else asking = false;
  });
  if (!browserSupportsWebAuthn()) explain('unsupported');
}
