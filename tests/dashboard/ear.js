// Runs before the page, and listens to what it sends to the loudspeakers.

(() => {
  const SILENCE_DB = -70;
  const started = new Map();
  let analyser = null;

  const { connect } = AudioNode.prototype;
  AudioNode.prototype.connect = function (target) {
    if (target instanceof AudioDestinationNode) {
      analyser ??= new AnalyserNode(this.context, { fftSize: 32768, smoothingTimeConstant: 0 });
      connect.call(this, analyser);
    }
    return connect.call(this, target);
  };

  const { start, stop } = AudioBufferSourceNode.prototype;
  AudioBufferSourceNode.prototype.start = function (when) {
    if (this.loop) started.set(this, when);
    start.call(this, when);
  };
  AudioBufferSourceNode.prototype.stop = function () {
    started.delete(this);
    stop.call(this);
  };

  function pulsesOf(buffer) {
    let [pulses, lastLoud] = [0, -Infinity];
    buffer.getChannelData(0).forEach((sample, index) => {
      if (Math.abs(sample) < 0.05) return;
      if (index - lastLoud > 0.04 * buffer.sampleRate) pulses++;
      lastLoud = index;
    });
    return pulses;
  }

  window.ear = {
    // The strongest frequency of the last 0.7 s of output, or 0 in silence.
    pitch() {
      if (!analyser) return 0;
      const levels = new Float32Array(analyser.frequencyBinCount);
      analyser.getFloatFrequencyData(levels);
      const loudest = levels.reduce((best, level, bin) => (level > levels[best] ? bin : best), 0);
      const hz = (loudest * analyser.context.sampleRate) / analyser.fftSize;
      return levels[loudest] > SILENCE_DB ? hz : 0;
    },
    suspend: () => analyser.context.suspend(),
    // Each looping sound that plays or is about to.
    loops: () =>
      [...started].map(([{ buffer, context }, when]) => ({
        pulses: pulsesOf(buffer),
        in_s: when - context.currentTime,
      })),
  };
})();
