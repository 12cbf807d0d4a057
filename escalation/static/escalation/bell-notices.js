// System notifications. Each page that loads finds the same alerts, so the tab remembers its own.
const KEY = "bell-notified";
const OVER_KEY = "bell-over";
const shown = new Map();
const remembered = (key) => JSON.parse(sessionStorage.getItem(key) ?? "[]");

if (navigator.serviceWorker) navigator.serviceWorker.onmessage = ({ data }) => location.assign(data);

export const permission = () => window.Notification?.permission ?? "denied";

export const askPermission = async () => window.Notification?.requestPermission();

export async function show({ tag, title, body, url }, notifier) {
  if (permission() !== "granted") return;
  const options = { tag, body, data: url, requireInteraction: tag !== "test" };
  try {
    const registration = await activated(await navigator.serviceWorker.register(notifier));
    await registration.showNotification(title, options);
  } catch {
    // Private windows and self-signed certificates may allow no service worker.
    const notice = new Notification(title, options);
    notice.onclick = () => {
      focus();
      location.assign(url);
    };
    shown.set(tag, notice);
  }
}

// Shows those that are new, and takes down those that are over.
export function keepOnly(notices, notifier) {
  if (permission() !== "granted") return;
  const before = remembered(KEY);
  const tags = notices.map(({ tag }) => tag);
  sessionStorage.setItem(KEY, JSON.stringify(tags));
  for (const notice of notices) if (!before.includes(notice.tag)) show(notice, notifier);
  // Kept until it is done, since Take leaves the page just as its notification is taken down.
  const over = [...new Set([...before, ...remembered(OVER_KEY)])].filter((tag) => !tags.includes(tag));
  sessionStorage.setItem(OVER_KEY, JSON.stringify(over));
  for (const tag of over) takeDown(tag, notifier);
}

async function takeDown(tag, notifier) {
  shown.get(tag)?.close();
  shown.delete(tag);
  const registration = await navigator.serviceWorker?.getRegistration(notifier);
  for (const notice of (await registration?.getNotifications({ tag })) ?? []) notice.close();
  sessionStorage.setItem(OVER_KEY, JSON.stringify(remembered(OVER_KEY).filter((each) => each !== tag)));
}

function activated(registration) {
  if (registration.active) return registration;
  return new Promise((resolve) => {
    const worker = registration.installing ?? registration.waiting;
    worker.onstatechange = () => registration.active && resolve(registration);
  });
}
