// Notes as [hertz, seconds]. The two tunes differ in pitch and direction, to be told apart.
export const ALERT = [[784, 0.16], [988, 0.16], [1319, 0.3], [784, 0.16], [988, 0.16], [1319, 0.3]];
export const LOST = [[587, 0.45], [392, 0.7]];
export const LOST_EVERY_MS = 15000;

const audio = window.AudioContext ? new AudioContext() : null;

export const isOn = () => audio?.state === "running";

// Works only after a tap or a key press, and until then never settles.
export const turnOn = async () => audio?.resume();

export function play(notes) {
  if (!isOn()) return false;
  // Safari would otherwise obey the phone's silent switch.
  if (navigator.audioSession) navigator.audioSession.type = "playback";
  let at = audio.currentTime + 0.02;
  for (const [frequency, seconds] of notes) {
    const tone = new OscillatorNode(audio, { type: "triangle", frequency });
    const volume = new GainNode(audio, { gain: 0 });
    // A note that starts or ends abruptly clicks.
    volume.gain.setTargetAtTime(0.9, at, 0.005);
    volume.gain.setTargetAtTime(0, at + seconds - 0.05, 0.01);
    tone.connect(volume).connect(audio.destination);
    tone.start(at);
    at += seconds;
    tone.stop(at);
  }
  return true;
}
