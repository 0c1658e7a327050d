// The slash goes to the search box, from anywhere but a field.
document.addEventListener('keydown', (event) => {
  const { key, target, ctrlKey, metaKey } = event;
  if (key !== '/' || ctrlKey || metaKey || target.matches('input, select, textarea')) return;
  event.preventDefault();
  const box = document.querySelector('#q');
  box.focus();
  box.select();
});
