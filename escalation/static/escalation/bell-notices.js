// System notifications. Each page that loads finds the same alerts, so the tab remembers its own.
const KEY = "bell-notified";
const shown = new Map();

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
  const before = JSON.parse(sessionStorage.getItem(KEY) ?? "[]");
  const tags = notices.map(({ tag }) => tag);
  sessionStorage.setItem(KEY, JSON.stringify(tags));
  for (const notice of notices) if (!before.includes(notice.tag)) show(notice, notifier);
  for (const tag of before) if (!tags.includes(tag)) takeDown(tag, notifier);
}

async function takeDown(tag, notifier) {
  shown.get(tag)?.close();
  shown.delete(tag);
  const registration = await navigator.serviceWorker?.getRegistration(notifier);
  for (const notice of (await registration?.getNotifications({ tag })) ?? []) notice.close();
}

function activated(registration) {
  if (registration.active) return registration;
  return new Promise((resolve) => {
    const worker = registration.installing ?? registration.waiting;
    worker.onstatechange = () => registration.active && resolve(registration);
  });
}
