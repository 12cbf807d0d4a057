// Sound, vibration and a screen that stays on. Each is a help, and none may break the page.
const audio = new AudioContext();
const soundButton = document.getElementById("sound");

// Low enough for ears that have lost the high notes.
export const ASKING = [660, 520, 660];
export const TROUBLE = [390, 260];
export const SENT = [520, 780];
const NOTE_S = 0.2;

export function ring(notesHz) {
  if (navigator.userActivation?.hasBeenActive !== false) {
    navigator.vibrate?.(notesHz.flatMap(() => [180, 60]));
  }
  if (audio.state !== "running") return;
  notesHz.forEach((frequency, index) => {
    const note = new OscillatorNode(audio, { type: "square", frequency });
    const at = audio.currentTime + index * NOTE_S;
    note.connect(new GainNode(audio, { gain: 0.5 })).connect(audio.destination);
    note.start(at);
    note.stop(at + NOTE_S * 0.8);
  });
}

let wakeLock = null;

async function keepAwake() {
  if (document.hidden || wakeLock?.released === false) return;
  // There is none without HTTPS, and a phone that saves power may refuse.
  wakeLock = await navigator.wakeLock?.request("screen").catch(() => null);
  document.getElementById("may-sleep").hidden = Boolean(wakeLock);
  wakeLock?.addEventListener("release", () => setTimeout(keepAwake, 1000));
}

const showSound = () => (soundButton.hidden = audio.state === "running");

// Without this an iPhone's silent switch mutes the question.
if (navigator.audioSession) navigator.audioSession.type = "playback";
audio.addEventListener("statechange", showSound);
// Browsers allow sound only after a tap.
document.addEventListener("click", () => {
  audio.resume();
  keepAwake();
});
soundButton.addEventListener("click", () => audio.resume().then(() => ring(SENT)));
document.addEventListener("visibilitychange", keepAwake);
showSound();
keepAwake();
