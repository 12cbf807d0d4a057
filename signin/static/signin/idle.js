// Covers the page once the session is locked. The site keeps the time, for all tabs together.
{
  const WARN_S = 45;
  const TELL_EVERY_MS = 10000;
  const ASK_EVERY_MS = 15000;
  const root = document.documentElement;
  // Out of the page until it is needed, or a password manager would fill it in unseen.
  const template = document.getElementById("idle");
  const lock = document.importNode(template.content.firstElementChild, true);
  const warning = document.getElementById("about-to-lock");
  const covered = document.querySelectorAll("#main, .menu, .skip, footer");
  const form = lock.querySelector("form");
  const token = form.elements.csrfmiddlewaretoken.value;
  const title = document.title;
  let locksAt = Infinity;
  let askedAt = 0;
  let toldAt = Date.now();
  let wasUsed = false;
  let focused = null;

  const draw = () => {
    const leftS = (locksAt - Date.now()) / 1000;
    const isLocked = leftS <= 0;
    warning.hidden = isLocked || leftS > WARN_S;
    if (isLocked === lock.isConnected) return;
    if (isLocked) focused = document.activeElement;
    for (const part of covered) part.hidden = isLocked;
    if (isLocked) template.before(lock);
    else lock.remove();
    root.classList.toggle("locked", isLocked);
    document.title = isLocked ? template.dataset.title : title;
    (isLocked ? form.elements.password : focused)?.focus({ preventScroll: true });
    for (const type of ["idle:changed", "live:refresh"]) document.dispatchEvent(new Event(type));
    dispatchEvent(new Event("resize")); // what was hidden has lost its size
  };

  const ask = async (url, options = {}) => {
    askedAt = Date.now();
    const headers = { Accept: "application/json", "X-CSRFToken": token };
    const response = await fetch(url, { ...options, headers, signal: AbortSignal.timeout(8000) });
    const answer = await response.json();
    locksAt = Date.now() + answer.seconds_left * 1000;
    return answer;
  };

  const tick = async () => {
    const now = Date.now();
    const isDue = locksAt - now < WARN_S * 1000;
    if (wasUsed && !lock.isConnected && (isDue || now - toldAt > TELL_EVERY_MS)) {
      [wasUsed, toldAt] = [false, now];
      await ask(template.dataset.url, { method: "POST" }).catch(() => {});
    } else if (now - askedAt > (isDue ? 3000 : ASK_EVERY_MS)) {
      // If the site does not answer, the page locks by its own clock.
      await ask(template.dataset.url).catch(() => {});
    }
    draw();
  };

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const body = new FormData(form);
    form.reset();
    const failure = { problem: template.dataset.unreachable };
    const { problem } = await ask(form.action, { method: "POST", body }).catch(() => failure);
    lock.querySelector("#lock-problem").textContent = problem;
    draw();
  });

  for (const type of ["pointerdown", "keydown", "wheel", "click"]) {
    addEventListener(type, () => (wasUsed = !lock.isConnected), { capture: true, passive: true });
  }
  document.addEventListener("idle:check", () => ask(template.dataset.url).then(draw, () => {}));
  document.addEventListener("visibilitychange", tick);
  setInterval(tick, 1000);
  tick();
}
