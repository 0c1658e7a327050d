document.querySelector('[data-page=post-onward] form')?.submit();

// So that typing replaces the suggested name.
document.getElementById('username')?.select();

for (const link of document.querySelectorAll('a[target=phone]')) {
  link.addEventListener('click', (event) => {
    if (open(link.href, 'phone', 'popup,width=400,height=760')) event.preventDefault();
  });
}

if (document.querySelector('[data-live]')) setInterval(refreshPhone, 1000);

/** Replaces only what has changed, so that a code stays selected while it is being copied. */
async function refreshPhone() {
  const response = await fetch('/demo/phone').catch(() => undefined);
  if (!response?.ok) return;
  const fresh = new DOMParser().parseFromString(await response.text(), 'text/html');
  for (const part of document.querySelectorAll('[data-live]')) {
    const now = fresh.getElementById(part.id);
    if (now && !now.isEqualNode(part)) part.replaceChildren(...now.childNodes);
  }
}
