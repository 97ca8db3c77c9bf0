// The alarm signals as samples, modelled on IEC 60601-1-8.

/** @typedef {"high" | "medium" | "lost"} Signal */

const HIGH = {
  onsetsS: [0, 0.22, 0.44, 0.88, 1.1, 1.8, 2.02, 2.24, 2.68, 2.9],
  pulseS: 0.14,
  periodS: 5.6,
  level: 0.9,
};

/** The lost server is as urgent as a high alarm, and a fifth lower. */
const SIGNALS = {
  high: { ...HIGH, hz: 880 },
  lost: { ...HIGH, hz: 587 },
  medium: { onsetsS: [0, 0.38, 0.76], pulseS: 0.2, periodS: 8, level: 0.6, hz: 523 },
};

// Overtones make a tone easy to locate, and hard to mask by a pump's noise.
const HARMONICS = [1, 0.6, 0.5, 0.35, 0.25];
const RAMP_S = 0.02;

/**
 * One burst and the silence after it, to be played in a loop.
 * @param {Signal} signal
 * @param {number} sampleRate
 */
export function burst(signal, sampleRate) {
  const { onsetsS, pulseS, periodS, level, hz } = SIGNALS[signal];
  const gain = level / HARMONICS.reduce((sum, size) => sum + size);
  const pulse = Float32Array.from({ length: pulseS * sampleRate }, (_, index) => {
    const timeS = index / sampleRate;
    const envelope = Math.min(timeS / RAMP_S, (pulseS - timeS) / RAMP_S, 1);
    const turn = 2 * Math.PI * hz * timeS;
    const tone = HARMONICS.reduce((sum, size, n) => sum + size * Math.sin((n + 1) * turn), 0);
    return gain * envelope * tone;
  });
  const buffer = new AudioBuffer({ length: Math.round(periodS * sampleRate), sampleRate });
  for (const onsetS of onsetsS) buffer.copyToChannel(pulse, 0, Math.round(onsetS * sampleRate));
  return buffer;
}
