// A dedicated worker, since a background tab's own timers may run only once a minute.
const EVERY_MS = 500;
const GIVE_UP_MS = 5000;
const SILENCE_MS = 6000;

let version = "";
let heardAt = performance.now();
let isRefused = false;

async function ask(url) {
  const options = { redirect: "manual", signal: AbortSignal.timeout(GIVE_UP_MS) };
  const response = await fetch(`${url}&version=${version}`, options);
  // Signed out, no longer a nurse, or in another facility: waiting will not mend these.
  isRefused = response.type === "opaqueredirect" || [403, 409].includes(response.status);
  // Only our own answer counts. A proxy's page must not look like one.
  const heard = response.headers.get("Bell-Version");
  if (!heard) return;
  if (response.status === 200) postMessage({ queue: await response.json() });
  [version, heardAt] = [heard, performance.now()];
}

async function poll(url) {
  const startedAt = performance.now();
  await ask(url).catch(() => {}); // the silence tells
  setTimeout(poll, Math.max(startedAt + EVERY_MS - performance.now(), 100), url);
}

onmessage = ({ data: url }) => {
  poll(url);
  const isLost = () => isRefused || performance.now() - heardAt > SILENCE_MS;
  setInterval(() => postMessage({ isLost: isLost() }), EVERY_MS);
};
