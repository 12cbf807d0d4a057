// Rings, notifies and counts while an alert waits for a nurse. The poller's messages are its clock.
import * as notices from "./bell-notices.js";
import * as sound from "./bell-sound.js";

const RING_EVERY_MS = 3000;
const LOST_EVERY_MS = 15000;
const RETRY_MS = 2000;

const bar = document.getElementById("bell");
const [status, button] = bar.querySelectorAll("p, button");
const banner = document.getElementById("waiting");
const [summary, take] = banner.children;
const spoken = document.getElementById("spoken");
const given = bar.dataset;
const title = document.title;

let queue = { count: 0, summary: "", take: "", notifications: [] };
let isLost = false;
let rangAt = -Infinity;

// A screen reader speaks each write, even of the same words.
function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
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
  banner.hidden = !queue.count || Boolean(isInView && isAllHere);
}

function announce() {
  write(summary, queue.summary);
  write(spoken, queue.summary);
  take.action = queue.take;
  drawBanner();
  const lock = document.querySelector(".locked #idle");
  const prefix = isLost ? given.lostTitle : queue.count;
  document.title = `${prefix ? `(${prefix}) ` : ""}${lock?.dataset.title ?? title}`;
  document.dispatchEvent(new CustomEvent("live:lost", { detail: { by: "bell", isLost } }));
  notify();
}

function notify() {
  const lost = { tag: "lost", title: given.lostTitle, body: given.lostBody, url: given.queue };
  notices.keepOnly([...queue.notifications, ...(isLost ? [lost] : [])], given.notifier);
}

// An alert that was waiting when the connection went may be waiting still, so it rings on.
function ring() {
  if (!queue.count && !isLost) return;
  const [tune, everyMs] = queue.count ? [sound.ALERT, RING_EVERY_MS] : [sound.LOST, LOST_EVERY_MS];
  if (performance.now() - rangAt >= everyMs && sound.play(tune)) rangAt = performance.now();
}

function hear({ data }) {
  if (data.queue) {
    queue = data.queue;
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
