// A large upload takes a while: say so, and do not let it be sent twice.
document.addEventListener("submit", (event) => {
  const button = event.target.querySelector("button[data-busy]");
  if (!button) return;
  const label = button.textContent;
  button.textContent = button.dataset.busy;
  button.disabled = true;
  const restore = () => Object.assign(button, { textContent: label, disabled: false });
  window.addEventListener("pageshow", restore, { once: true });
});
