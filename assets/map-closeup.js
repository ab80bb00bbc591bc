// The detail added to a painted map: labels, which the server places for the panel's size, and
// finer outlines for the states that a zoom takes in.
(window.mapParts ??= {}).Closeup = class {
  static WAIT_MS = 40;
  static MOST_CACHED = 80;

  constructor(map, make) {
    Object.assign(this, { map, make, loaded: new Map() });
    const { parts, borders, states } = map.outlines;
    let end = 0;
    this.parts = parts.map((part) => ({ ...part, borders: borders.slice(end, (end += part.length)) }));
    const counts = {};
    this.rankInState = states.map((state) => (counts[state] = (counts[state] ?? -1) + 1));
  }

  json(address) {
    return fetch(address).then((r) => (r.ok ? r.json() : null)).catch(() => null);
  }

  refresh() {
    const { painted, panels } = this.map;
    clearTimeout(this.timer);
    if (!painted.closeup) {
      this.address = null;
      return this.receive(null);
    }
    this.timer = setTimeout(async () => {
      const { width, height } = panels[0].view.getBoundingClientRect();
      const address = painted.closeup.replace("SIZE", `${Math.round(width)}x${Math.round(height)}`);
      if (width < 1 || height < 1 || address === this.address) return;
      this.address = address;
      const answer = await this.json(address);
      if (address === this.address) this.receive(answer, painted.zoom);
    }, this.constructor.WAIT_MS);
  }

  receive(answer, zoom) {
    if (!answer && !this.answer) return;
    Object.assign(this, { answer, zoom });
    const wanted = answer?.detail ?? {};
    this.map.panels.forEach(({ names }, position) => this.write(names, answer?.panels[position], answer?.line));
    this.map.caption.textContent = answer?.panels.find((panel) => panel.caption)?.caption ?? "";
    this.showNames();
    if (this.loaded.size > this.constructor.MOST_CACHED) this.loaded.clear();
    // All at once, so that a fine outline never stands beside a coarse one.
    const lacking = Object.values(wanted).filter((address) => !this.loaded.get(address));
    Promise.all(lacking.map(async (address) => this.loaded.set(address, await this.json(address)))).then(() => {
      if (this.answer !== answer) return;
      this.detail = Object.fromEntries(Object.entries(wanted).map(([state, address]) => [state, this.loaded.get(address)]));
      this.trace();
    });
  }

  // Names are placed for one zoom, and are hidden at any other.
  showNames() {
    const placed = this.zoom?.every((number, axis) => Math.abs(number - this.map.zoom[axis]) < 2e-4);
    for (const { names } of this.map.panels) names.classList.toggle("stale", !placed);
  }

  write(layer, found, lineHeight) {
    const drawn = (found?.names ?? []).flatMap(({ lines, box, light, dot, leader }) => [
      ...(leader ? [this.make("path", { d: `M${leader.join("L")}` })] : []),
      ...(dot ? [this.make("circle", { cx: dot[0], cy: dot[1], r: 2.2 })] : []),
      ...lines.map(([text, textLength], row) => {
        const at = { x: (box[0] + box[2]) / 2, y: box[1] + (row * lineHeight + 0.9) * found.size };
        // With its length fixed, a name keeps to its box in any font.
        const look = { "font-size": found.size, textLength, lengthAdjust: "spacingAndGlyphs", class: light ? "light" : "" };
        return this.make("text", { ...at, ...look }, text);
      }),
    ]);
    layer.replaceChildren(...drawn);
  }

  // Gives each path its outline: the fine one, the coarse one, or none in a hidden inset.
  trace() {
    const { painted, panels, outlines } = this.map;
    const { hidden, outlined } = painted;
    const filled = painted.land !== "none" || Boolean(outlines.circles);
    const shown = JSON.stringify([hidden, filled]);
    for (const panel of panels) {
      if (panel.traced?.shown !== shown || panel.traced.detail !== this.detail) {
        panel.traced = { shown, detail: this.detail };
        const parts = this.parts.filter(({ state }) => !hidden.includes(state)).map((part) => this.detail?.[part.state] ?? part);
        const borders = parts.map((part) => part.borders).join("");
        panel.borders.setAttribute("d", borders);
        panel.land.setAttribute("d", filled ? borders : "");
        panel.backdrop.setAttribute("d", parts.map((part) => part.backdrop ?? "").join(""));
        panel.paths.forEach((path, index) => {
          const state = outlines.states[index];
          const d = hidden.includes(state) ? "" : (this.detail?.[state]?.areas[this.rankInState[index]] ?? outlines.areas[index]);
          if (d !== (path.outline ?? outlines.areas[index])) path.setAttribute("d", (path.outline = d));
        });
      }
      panel.chosen.setAttribute("d", panel.paths[outlined]?.getAttribute("d") ?? "");
    }
  }
};
