// The second click of a double click would abandon the answer to the first.
{
  const DOUBLE_CLICK = 2000;
  let postedAt = -Infinity;

  document.addEventListener('submit', (event) => {
    if (event.defaultPrevented || event.target.method !== 'post') return;
    if (event.timeStamp - postedAt < DOUBLE_CLICK) event.preventDefault();
    else postedAt = event.timeStamp;
  });
  window.addEventListener('pageshow', ({ persisted }) => {
    if (persisted) postedAt = -Infinity;
  });
}
