// For the page that is shown while the database is down, which cannot know who is looking at it.
// It sounds, and takes a nurse back to the queue as soon as the bell answers again.
import * as sound from "./bell-sound.js";

const ASK_EVERY_MS = 3000;
const { bell, queue } = document.querySelector("script[data-bell]").dataset;
let isDown = true;

async function ask() {
  const response = await fetch(bell, { redirect: "manual", signal: AbortSignal.timeout(ASK_EVERY_MS) });
  if (response.headers.has("Bell-Version")) location.assign(queue);
  isDown = response.status >= 500;
}

for (const type of ["click", "keydown"]) addEventListener(type, () => sound.turnOn(), true);
setInterval(() => ask().catch(() => {}), ASK_EVERY_MS);
setInterval(() => isDown && sound.play(sound.LOST), sound.LOST_EVERY_MS);
