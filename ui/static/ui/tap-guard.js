// A control marked data-tap-guard acts only once it has been in its place, with its present meaning,
// for long enough to be read. Until then it looks disabled, and a tap on it does nothing.
{
  const SETTLE_MS = 900;
  // Taps closer together than this are one gesture, however many there are.
  const BURST_MS = 400;
  // Less than half a control's height, so a finger aimed at its middle still finds it.
  const MOVED_PX = 20;
  // How long the other controls stay off while the page waits for the answer to a tap.
  const ANSWER_MS = 10000;
  const TICK_MS = 100;

  // By meaning and not by element, since a redraw replaces controls that have not changed.
  let places = new Map();
  let sent = null;
  let pressedAt = 0;
  let uncovered = null;
  let timer = 0;

  const meaningOf = (control) =>
    [control.id, control.form?.action ?? control.href, control.dataset.tapGuard].join(" ");

  // Scrolling is the user's own doing. It keeps either the place on the page or that on the screen.
  const hasMoved = (was, box) =>
    Math.abs(was.left - box.left) > MOVED_PX ||
    Math.min(Math.abs(was.top - box.top), Math.abs(was.pageTop - box.top - scrollY)) > MOVED_PX;

  const readyAt = (meaning) =>
    Math.max(places.get(meaning)?.readyAt ?? Infinity, sent && sent.meaning !== meaning ? sent.until : 0);

  const measure = () => {
    const [now, before] = [performance.now(), places];
    let isSettling = false;
    places = new Map();
    for (const control of document.querySelectorAll("[data-tap-guard]")) {
      const [meaning, box] = [meaningOf(control), control.getBoundingClientRect()];
      if (!box.height) continue;
      const was = before.get(meaning);
      const { left, top, height } = box;
      const place = { left, top, height, pageTop: top + scrollY, readyAt: now + SETTLE_MS };
      places.set(meaning, was && !hasMoved(was, box) ? { ...place, readyAt: was.readyAt } : place);
      const isOff = readyAt(meaning) > now;
      if (isOff !== (control.ariaDisabled === "true")) control.ariaDisabled = isOff ? "true" : null;
      isSettling ||= isOff;
    }
    clearTimeout(timer);
    if (isSettling) timer = setTimeout(measure, TICK_MS);
  };

  const startAfresh = () => {
    [places, sent] = [new Map(), null];
    measure();
  };

  const wasCovered = ({ clientX: x, clientY: y }, at) => {
    const { box, until } = uncovered ?? {};
    return at < until && x >= box.left && x <= box.right && y >= box.top && y <= box.bottom;
  };

  const judge = (event) => {
    const now = performance.now();
    // What counts is what was there when the finger came down. A key's click has no detail.
    const at = event.detail ? pressedAt : now;
    const control = event.target.closest("[data-tap-guard]");
    if (control) measure();
    const meaning = control && meaningOf(control);
    if (!(event.detail && wasCovered(event, at)) && !(control && readyAt(meaning) > at)) return;
    event.preventDefault();
    const place = places.get(meaning);
    if (place) place.readyAt = Math.max(place.readyAt, now + BURST_MS);
    measure();
  };

  addEventListener("pointerdown", () => (pressedAt = performance.now()), true);
  addEventListener("click", judge, true);
  addEventListener("submit", ({ submitter }) => {
    if (!submitter?.matches("[data-tap-guard]")) return;
    sent = { meaning: meaningOf(submitter), until: performance.now() + ANSWER_MS };
    measure();
  });
  // Sent with the part of the screen whose content has changed, as when the red bar goes.
  document.addEventListener("tap-guard:uncovered", ({ detail: box }) => {
    uncovered = { box, until: performance.now() + SETTLE_MS };
    for (const [meaning, { top, height }] of places) {
      if (top + height > box.top && top < box.bottom) places.delete(meaning);
    }
    measure();
  });
  addEventListener("pageshow", ({ persisted }) => persisted && startAfresh());
  document.addEventListener("visibilitychange", () => document.hidden || startAfresh());
  const changes = { subtree: true, childList: true, attributeFilter: ["hidden", "action", "href"] };
  // From before the page is parsed, so that no control is ever there unguarded.
  new MutationObserver(measure).observe(document.documentElement, changes);
  new ResizeObserver(measure).observe(document.documentElement);
  addEventListener("scroll", measure, { passive: true });
}
