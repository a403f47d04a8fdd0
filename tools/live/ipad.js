// An iPad calls itself a Mac, and only its touch screen gives it away. A worker cannot see the
// screen, so it is told by its name; see start.js.
if (/Mac|iPad/.test(navigator.platform + navigator.userAgent) && navigator.maxTouchPoints > 1) {
  window.Worker = class extends Worker {
    constructor(script, options) {
      super(script, { ...options, name: "iPad" });
    }
  };
}
