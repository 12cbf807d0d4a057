// Rings, notifies and counts while an alert waits for a nurse or the queue cannot be trusted.
// The poller's messages are its clock.
import * as notices from "./bell-notices.js";
import * as sound from "./bell-sound.js";

const RING_EVERY_MS = 3000;
const RETRY_MS = 2000;

const bar = document.getElementById("bell");
const [status, button] = bar.querySelectorAll("p, button");
const banner = document.getElementById("waiting");
const [newer, summary, take] = banner.children;
const spoken = document.getElementById("spoken");
const given = bar.dataset;
const title = document.title;
const warningBar = document.getElementById("warnings");

let queue = { count: 0, summary: "", take: "", newer: null, held: [], warnings: [], notifications: [] };
let isLost = false;
let rangAt = -Infinity;

// A screen reader speaks each write, even of the same words.
function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

const uncover = (detail) => document.dispatchEvent(new CustomEvent("tap-guard:uncovered", { detail }));

const sounding = () => queue.warnings.filter(({ sounds }) => sounds);

function create(tag, ...content) {
  const element = document.createElement(tag);
  element.append(...content);
  return element;
}

function fill(parent, children) {
  const html = children.map((child) => child.outerHTML).join("");
  if (parent.innerHTML !== html) parent.replaceChildren(...children);
}

function drawWarnings() {
  const lines = queue.warnings.map(({ heading, advice, sounds }) => {
    const line = create("p", create("strong", heading), ` ${advice}`);
    if (sounds) line.className = "sounds";
    return line;
  });
  const height = warningBar.offsetHeight;
  fill(warningBar, lines);
  // The whole page has then moved under the finger.
  if (warningBar.offsetHeight !== height) uncover(new DOMRect(0, 0, innerWidth, innerHeight));
}

// Only a locked page has this list.
function drawHeld() {
  const held = document.getElementById("held");
  if (!held) return;
  held.hidden = !queue.held.length;
  fill(held.querySelector("ul"), queue.held.map((text) => create("li", text)));
}

function drawBar() {
  const remarks = { default: given.notAsked, denied: given.blocked, granted: "" };
  const remark = isSecureContext ? remarks[notices.permission()] : given.insecure;
  write(status, sound.isOn() ? `${given.soundOn} ${remark}`.trim() : given.soundOff);
  write(button, sound.isOn() ? given.test : given.turnOn);
  bar.classList.toggle("off", !sound.isOn());
  bar.hidden = false;
}

// Where the page's own button for the same alert is in view, the banner would only cover it.
function drawBanner() {
  const own = document.querySelector(`#main form[action="${queue.take}"]`)?.getBoundingClientRect();
  const isInView = own?.height && own.top >= 0 && own.bottom <= innerHeight;
  const isAllHere = queue.count === 1 || location.pathname === given.queue;
  const isNeedless = !queue.count || Boolean(isInView && isAllHere);
  if (isNeedless === banner.hidden) return;
  const box = banner.getBoundingClientRect();
  banner.hidden = isNeedless;
  if (isNeedless) uncover(box);
}

function announce() {
  if (!queue.count) drawBanner(); // while it still has the size that the nurse saw
  write(summary, queue.summary);
  write(newer, queue.newer?.text ?? "");
  write(spoken, [queue.summary, queue.newer?.text].filter(Boolean).join(". "));
  Object.assign(newer, { hidden: !queue.newer, href: queue.newer?.url ?? given.queue });
  take.action = queue.take;
  drawBanner();
  const lock = document.querySelector(".locked #idle");
  const prefix = isLost ? given.lostTitle : queue.count || (sounding().length && given.warningTitle);
  document.title = `${prefix ? `(${prefix}) ` : ""}${lock?.dataset.title ?? title}`;
  document.dispatchEvent(new CustomEvent("live:lost", { detail: { by: "bell", isLost } }));
  notify();
}

function notify() {
  const lost = { tag: "lost", title: given.lostTitle, body: given.lostBody, url: given.queue };
  const warnings = sounding().map(({ heading, advice }) => (
    { tag: heading + advice, title: heading, body: advice, url: given.queue }
  ));
  notices.keepOnly([...queue.notifications, ...warnings, ...(isLost ? [lost] : [])], given.notifier);
}

// An alert that was waiting when the connection went may be waiting still, so it rings on.
function ring() {
  if (!queue.count && !isLost && !sounding().length) return;
  const isFall = queue.count || queue.warnings.some(({ is_fall }) => is_fall);
  const [tune, everyMs] = isFall ? [sound.ALERT, RING_EVERY_MS] : [sound.LOST, sound.LOST_EVERY_MS];
  if (performance.now() - rangAt >= everyMs && sound.play(tune)) rangAt = performance.now();
}

function hear({ data }) {
  if (data.queue) {
    queue = data.queue;
    drawWarnings();
    drawHeld();
    document.dispatchEvent(new Event("live:refresh"));
    announce();
  } else if (data.isLost !== isLost) {
    isLost = data.isLost;
    announce();
  }
  drawBar();
  drawBanner();
  ring();
}

// Its script fails to load if the network drops just as the page opens, so it is tried again.
function startPoller() {
  const poller = new Worker(given.poller);
  poller.onmessage = hear;
  poller.onerror = () => {
    poller.terminate();
    setTimeout(startPoller, RETRY_MS);
    hear({ data: { isLost: true } });
  };
  poller.postMessage(new URL(given.url, location).href);
}

startPoller();
document.addEventListener("idle:changed", announce);
document.addEventListener("idle:changed", drawHeld);
document.addEventListener("htmx:afterSettle", drawBanner);

// Chromium does not put to sleep a tab that holds a lock.
navigator.locks?.request("bell", { mode: "shared" }, () => new Promise(() => {}));

// Any tap will do. Not its first touch, as the bar may change height before the finger lifts.
for (const type of ["click", "keydown"]) addEventListener(type, () => sound.turnOn(), true);

button.addEventListener("click", async () => {
  sound.turnOn().then(() => {
    if (sound.play(sound.ALERT)) rangAt = performance.now();
    drawBar();
  });
  await notices.askPermission();
  notices.show({ tag: "test", title: given.testTitle, url: given.queue }, given.notifier);
  notify();
});

drawBar();
