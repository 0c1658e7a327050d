// The server knows no user's time zone, and writes UTC.
for (const time of document.querySelectorAll('time')) {
  const { lang } = document.documentElement;
  const locale = navigator.languages.find((tag) => tag.startsWith(lang)) ?? lang;
  const style = { dateStyle: 'medium', timeStyle: 'day' in time.dataset ? undefined : 'short' };
  time.textContent = new Date(time.dateTime).toLocaleString(locale, style);
}
