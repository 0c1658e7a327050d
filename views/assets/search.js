// Search as you type: the same page is fetched for each query, and its results are swapped in.
{
  const PAUSE = 120;
  const input = document.getElementById('q');
  const results = document.getElementById('results');
  let timer;
  let latest;

  const search = async () => {
    latest?.abort();
    latest = new AbortController();
    const address = `${input.form.action}?${new URLSearchParams({ q: input.value })}`;
    const response = await fetch(address, { signal: latest.signal });
    const page = new DOMParser().parseFromString(await response.text(), 'text/html');
    const found = page.getElementById('results');
    // The login is over, and the page that says so is the one to show.
    if (!found) return input.form.submit();
    results.replaceChildren(...found.childNodes);
    document.getElementById('summary').textContent = page.getElementById('summary').textContent;
  };

  input.addEventListener('input', () => {
    clearTimeout(timer);
    // After a failure the form can still be sent as it is.
    timer = setTimeout(() => search().catch(() => {}), PAUSE);
  });

  document.addEventListener('keydown', (event) => {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const stops = [input, ...results.querySelectorAll('button')];
    const here = stops.indexOf(document.activeElement);
    if (!move || here < 0) return;
    event.preventDefault();
    stops[here + move]?.focus();
  });
}
