{
  const copy = document.querySelector('[data-copy]');
  copy.hidden = !navigator.clipboard;
  copy.addEventListener('click', async () => {
    const codes = [...document.querySelectorAll('.recovery-code')].map((code) => code.textContent);
    await navigator.clipboard.writeText(codes.join('\n'));
    copy.textContent = copy.dataset.copied;
  });

  const print = document.querySelector('[data-print]');
  print.hidden = false;
  print.addEventListener('click', () => window.print());
}
