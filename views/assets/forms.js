// A second click would abandon the answer to the first, which may have finished the login.
{
  const PATIENCE = 10_000;
  const postedAt = new Map();

  document.addEventListener('submit', (event) => {
    const { target: form, timeStamp } = event;
    if (event.defaultPrevented || form.method !== 'post') return;
    if (timeStamp - (postedAt.get(form) ?? -Infinity) < PATIENCE) event.preventDefault();
    else postedAt.set(form, timeStamp);
  });
  // After Stop or Back no answer is awaited any more.
  window.navigation?.addEventListener('navigateerror', () => postedAt.clear());
  window.addEventListener('pageshow', ({ persisted }) => {
    if (persisted) postedAt.clear();
  });
}

// Typing replaces what a field came with, instead of landing in front of it.
for (const field of document.querySelectorAll('input[autofocus][value]')) {
  if (field.value === field.defaultValue) field.select();
}
