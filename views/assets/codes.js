{
  const copy = document.querySelector('[data-copy]');
  copy.hidden = !navigator.clipboard;
  copy.addEventListener('click', async () => {
    const codes = [...document.querySelectorAll('.recovery-code')].map((code) => code.textContent);
    try {
      await navigator.clipboard.writeText(codes.join('\n'));
      copy.textContent = copy.dataset.copied;
    } catch {
      // The browser forbids it, so the codes are left ready to be copied by hand.
      getSelection().selectAllChildren(document.querySelector('.codes'));
    }
  });

  const print = document.querySelector('[data-print]');
  print.hidden = false;
  print.addEventListener('click', () => window.print());
}
