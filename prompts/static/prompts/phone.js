// The wearer's page. It shows only what the site has confirmed. See prompts/api.py.
import { ASKING, SENT, TROUBLE, ring } from "./attention.js";

const POLL_MS = 1000;
const TIMEOUT_MS = 4000;
const LOST_MS = 5000;
const REFUSED_MS = 10000;
const MILDEST_FIRST = ["ok", "fell_ok", "help"];

const page = document.querySelector(".phone");
const buttons = [...document.querySelectorAll(".answer")];
const byId = (id) => document.getElementById(id);
const clock = () => performance.now();

let status = null;
let heardAt = clock();
let refusedAt = -Infinity;
let isRevoked = false;
let pending = null; // a tap that the site has not confirmed
let hasFailed = false;
let rangAt = -Infinity;
let request = null;
let wake = () => {};

function view() {
  if (isRevoked) return "revoked";
  if (pending) return hasFailed ? "unsent" : "sending";
  if (clock() - heardAt > LOST_MS) return "lost";
  if (clock() - refusedAt < REFUSED_MS && status?.stage === "idle") return "refused";
  return status ? "status" : "starting";
}

function setText(id, text) {
  // A screen reader would read it out again.
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

function draw() {
  const name = view();
  const showing = name === "status" ? status.stage : name;
  for (const section of document.querySelectorAll("[data-view]")) {
    section.hidden = section.dataset.view !== name;
  }
  for (const button of buttons) {
    const isOffered = (status?.buttons ?? ["help"]).includes(button.value);
    button.disabled = isRevoked || !isOffered || gravity(button.value) < gravity(pending?.answer);
  }
  setText("heading", status?.heading ?? "");
  setText("detail", status?.detail ?? "");
  byId("countdown").hidden = showing !== "asking";
  if (showing === "asking") {
    setText("seconds", `${Math.max(0, Math.ceil(status.seconds_left - (clock() - heardAt) / 1000))}`);
  }
  sound(showing, showing !== page.dataset.showing);
  page.dataset.showing = showing;
}

function sound(showing, isNew) {
  // A lost connection rings once: it may last all night, and falls then alert staff at once.
  const repeatMs = { asking: 1500, unsent: 5000, lost: Infinity, revoked: Infinity }[showing];
  if (!repeatMs || document.hidden || !(isNew || clock() - rangAt > repeatMs)) return;
  rangAt = clock();
  ring(showing === "asking" ? ASKING : TROUBLE);
}

const gravity = (answer) => MILDEST_FIRST.indexOf(answer);

async function exchange(tap) {
  const controller = (request = new AbortController());
  const timer = setTimeout(() => controller.abort(), TIMEOUT_MS);
  try {
    const response = await fetch(tap ? page.dataset.answerUrl : page.dataset.statusUrl, {
      method: tap ? "POST" : "GET",
      body: tap && JSON.stringify(tap),
      headers: {
        Authorization: `Bearer ${location.hash.slice(1)}`,
        "Content-Type": "application/json",
      },
      credentials: "omit",
      signal: controller.signal,
    });
    const body = await response.json();
    isRevoked = response.status === 401;
    // Only our own answer counts. A proxy's or a guest network's page must not look like one.
    if (response.ok && body.stage) {
      [status, heardAt] = [body, clock()];
      if (tap) ring(SENT);
    } else if (response.status === 409) {
      [status, heardAt, refusedAt] = [null, clock(), clock()];
    } else {
      throw new Error(response.statusText);
    }
    if (pending === tap) pending = null;
  } catch {
    if (tap && pending === tap) hasFailed = true;
  } finally {
    clearTimeout(timer);
  }
}

// One request at a time, so that an old reply cannot overwrite a newer one.
async function run() {
  for (;;) {
    const tap = pending;
    // A hidden page cannot ask anyone, so it must not count as open.
    if (tap || !document.hidden) await exchange(tap);
    draw();
    if (pending && pending !== tap) continue;
    await new Promise((resolve) => setTimeout((wake = resolve), POLL_MS));
  }
}

for (const button of buttons) {
  button.addEventListener("click", () => {
    if (gravity(button.value) <= gravity(pending?.answer)) return;
    pending = { answer: button.value, question: status?.question };
    hasFailed = clock() - heardAt > LOST_MS;
    request?.abort();
    wake();
    draw();
  });
}
document.addEventListener("visibilitychange", () => {
  if (document.hidden) return;
  [status, heardAt] = [null, clock()];
  wake();
});
addEventListener("hashchange", () => location.reload());
setInterval(draw, 250);
run();
