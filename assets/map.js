// Draws each element with data-map. Outlines arrive projected and are drawn once; after that a
// change of method only sets fills.
(() => {
  const SVG = "http://www.w3.org/2000/svg";
  const FIRST_COLOUR = "a".charCodeAt(0);
  const GREATEST_ZOOM = 40;
  const MOST_CACHED = 8;
  const fetched = new Map();
  const maps = new Map();
  const go = (changes) => window.dash_clientside.popcompare.go(changes);

  function json(address) {
    if (!fetched.has(address)) {
      if (fetched.size >= MOST_CACHED) fetched.delete(fetched.keys().next().value);
      const answer = fetch(address).then((r) => (r.ok ? r.json() : Promise.reject(r.status)));
      answer.catch(() => fetched.delete(address));
      fetched.set(address, answer);
    }
    return fetched.get(address);
  }

  function make(name, attributes = {}, text = "") {
    const isSvg = ["svg", "g", "path", "circle", "text"].includes(name);
    const element = isSvg ? document.createElementNS(SVG, name) : document.createElement(name);
    for (const key in attributes) element.setAttribute(key, attributes[key]);
    if (text) element.textContent = text;
    return element;
  }

  const LABELS = { auto: "Labels", names: "Names", values: "With values", none: "No names" };
  const tooltip = make("div", { class: "map-tooltip", hidden: "" });

  class CountyMap {
    constructor(address, outlines) {
      Object.assign(this, { address, outlines, panels: [], zoom: [1, 0.5, 0.5] });
      this.buttons = make("div", { class: "map-buttons" });
      this.caption = make("p", { class: "map-caption" });
      this.labels = make("select", { "aria-label": "Labels on the map" });
      this.labels.append(...Object.entries(LABELS).map(([value, text]) => make("option", { value }, text)));
      this.labels.onchange = () => go({ labels: this.labels.value === "auto" ? "" : this.labels.value });
      this.buttons.append(this.labels);
      this.closeup = new mapParts.Closeup(this, make);
      this.resizes = new ResizeObserver(() => {
        this.drawCircles();
        this.closeup.refresh();
      });
      for (const [text, label, factor] of [["+", "Zoom in", 2], ["−", "Zoom out", 0.5], ["↺", "Show the whole map", 0]]) {
        const button = make("button", { "aria-label": label, title: label }, text);
        button.onclick = () => this.move(this.zoom[0] * factor, this.zoom[1], this.zoom[2]);
        this.buttons.append(button);
      }
    }

    addPanel() {
      const svg = make("svg", { role: "img", tabindex: "0" });
      const group = make("g", { class: "areas" });
      const paths = this.outlines.areas.map((d, index) => {
        const path = make("path", { d, "data-area": this.outlines.codes[index] });
        return Object.assign(path, { index });
      });
      group.append(...paths);
      const lines = ["land", "backdrop", "borders", "chosen", "hovered"];
      const [land, backdrop, borders, chosen, hovered] = lines.map((name) => make("path", { class: name }));
      svg.append(land, backdrop, group, borders, chosen, hovered);
      const [box, label, score] = [make("div", { class: "map-panel" }), make("h3"), make("p", { class: "map-score" })];
      const [view, names] = [make("div", { class: "map-view" }), make("svg", { class: "map-names", "aria-hidden": "true" })];
      const circles = this.outlines.circles && new mapParts.Circles(this.outlines, make);
      view.classList.toggle("of-circles", Boolean(circles));
      view.append(svg, ...(circles?.elements ?? []), names);
      box.append(label, score, view);
      const panel = { box, label, score, view, svg, paths, chosen, hovered, land, backdrop, borders, names, circles, fills: [] };
      this.listen(panel);
      this.resizes.observe(view);
      this.panels.push(panel);
    }

    paint(host, paint) {
      Object.assign(this, { hover: paint.hover, zoomKey: paint.zoomKey, painted: paint });
      while (this.panels.length < paint.panels.length) this.addPanel();
      this.panels.length = paint.panels.length;
      paint.panels.forEach(({ label, score, classes }, position) => {
        const panel = this.panels[position];
        panel.paths.forEach((path, index) => {
          const fill = paint.colours[classes.charCodeAt(index) - FIRST_COLOUR];
          if (fill !== panel.fills[index]) path.setAttribute("fill", (panel.fills[index] = fill));
        });
        panel.circles?.setFills(classes, paint);
        panel.land.setAttribute("fill", paint.land);
        panel.label.textContent = label;
        panel.score.textContent = score;
        panel.svg.setAttribute("aria-label", `Map. ${paint.title}. Arrow keys move it; plus and minus zoom.`);
      });
      this.labels.value = paint.labels;
      const children = [...this.panels.map((panel) => panel.box), this.caption, this.buttons];
      if (children.length !== host.children.length || children.some((c, i) => host.children[i] !== c)) {
        host.replaceChildren(...children);
      }
      this.show(this.moving ? this.zoom : paint.zoom);
      this.closeup.trace();
      this.closeup.refresh();
    }

    drawCircles() {
      for (const { circles } of this.panels) circles?.draw(this.zoom);
    }

    show(zoom) {
      const [[times, x, y], [width, height]] = [(this.zoom = zoom), this.outlines.size];
      const box = [(x - 0.5 / times) * width, (y - 0.5 / times) * height, width / times, height / times].join(" ");
      this.drawCircles();
      this.closeup.showNames();
      for (const { svg } of this.panels) {
        if (svg.getAttribute("viewBox") !== box) svg.setAttribute("viewBox", box);
        svg.classList.toggle("zoomed", times > 1);
        svg.classList.toggle("few", this.outlines.areas.length / times ** 2 < 400);
      }
    }

    move(times, x, y) {
      times = Math.min(Math.max(times, 1), GREATEST_ZOOM);
      const inside = (share) => Math.min(Math.max(share, 0.5 / times), 1 - 0.5 / times);
      this.show([times, inside(x), inside(y)]);
      clearTimeout(this.moving);
      const page = location.pathname;
      this.moving = setTimeout(() => {
        this.moving = null;
        // Only the main map starts zoomed out, so only there can the address omit that zoom.
        const isDefault = times === 1 && this.zoomKey === "zoom";
        const text = isDefault ? "" : this.zoom.map((n) => +n.toFixed(4)).join(",");
        if (location.pathname === page) go({ [this.zoomKey]: text });
      }, 300);
    }

    // Returns the pointer's position, as shares of the whole map.
    pointerPosition(svg, event) {
      const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
      return [point.x / this.outlines.size[0], point.y / this.outlines.size[1]];
    }

    listen({ svg, circles }) {
      const areaAt = (event) => (circles ? circles.at(event) : event.target.index);
      let grab = null;
      svg.onpointerdown = (event) => {
        grab = { at: this.pointerPosition(svg, event), x: event.clientX, y: event.clientY, dragged: false };
      };
      svg.onpointermove = (event) => {
        const far = grab && Math.hypot(event.clientX - grab.x, event.clientY - grab.y) > 4;
        if (!event.buttons || this.zoom[0] === 1 || !(far || grab?.dragged)) return this.showTooltip(event, areaAt(event));
        grab.dragged = tooltip.hidden = true;
        const [x, y] = this.pointerPosition(svg, event);
        this.move(this.zoom[0], this.zoom[1] + grab.at[0] - x, this.zoom[2] + grab.at[1] - y);
      };
      svg.onpointerleave = (event) => this.showTooltip(event, undefined);
      svg.onclick = (event) => {
        const area = this.outlines.codes[areaAt(event)];
        if (!grab?.dragged && area) go({ area });
      };
      svg.addEventListener("wheel", (event) => {
        if (!event.ctrlKey && !event.metaKey) return; // a plain wheel scrolls the page
        event.preventDefault();
        const [[times, ...centre], at] = [this.zoom, this.pointerPosition(svg, event)];
        const next = Math.min(times * Math.exp(-Math.sign(event.deltaY) * 0.2), GREATEST_ZOOM);
        this.move(next, ...at.map((share, axis) => share + ((centre[axis] - share) * times) / next));
      }, { passive: false });
      svg.onkeydown = (event) => {
        const keys = { "+": [2, 0, 0], "=": [2, 0, 0], "-": [0.5, 0, 0], ArrowLeft: [1, -1, 0], ArrowRight: [1, 1, 0], ArrowUp: [1, 0, -1], ArrowDown: [1, 0, 1] };
        const [[times, x, y], step] = [this.zoom, keys[event.key]];
        if (!step || event.ctrlKey || event.metaKey || (times === 1 && step[0] <= 1)) return;
        event.preventDefault();
        this.move(times * step[0], x + (0.2 * step[1]) / times, y + (0.2 * step[2]) / times);
      };
    }

    async showTooltip(event, index) {
      this.pointedAt = index;
      for (const { hovered, paths, circles, view } of this.panels) {
        hovered.setAttribute("d", paths[index]?.getAttribute("d") ?? "");
        circles?.hover(index);
        view.classList.toggle("pointing", index !== undefined);
      }
      const details = index === undefined ? null : await json(this.hover).catch(() => null);
      if (index !== this.pointedAt) return;
      tooltip.hidden = !details;
      if (!details) return;
      const title = details.names[index] + (details.simulated ? " (simulated)" : "");
      const cells = details.rows.flatMap(([label, texts]) => [make("span", {}, label), make("b", {}, texts[index])]);
      const more = window.dash_clientside.popcompare.methodRows?.(details, index) ?? [];
      tooltip.replaceChildren(make("strong", {}, title), ...cells, ...more);
      if (!tooltip.isConnected) document.body.append(tooltip);
      const left = Math.max(4, Math.min(event.clientX + 16, innerWidth - tooltip.offsetWidth - 8));
      const below = event.clientY + 20 + tooltip.offsetHeight < innerHeight;
      const top = below ? event.clientY + 18 : event.clientY - tooltip.offsetHeight - 14;
      tooltip.style.transform = `translate(${left}px, ${top}px)`;
    }
  }

  async function draw(host) {
    const text = (host.wanted = host.dataset.map);
    const paint = JSON.parse(text);
    if (maps.get(paint.kind)?.address !== paint.outlines) {
      const outlines = await json(paint.outlines).catch(() => null);
      if (host.wanted !== text || !host.isConnected) return;
      if (!outlines) return host.replaceChildren("The outlines could not be loaded. Reload the page.");
      maps.get(paint.kind)?.resizes.disconnect();
      maps.set(paint.kind, new CountyMap(paint.outlines, outlines));
    }
    maps.get(paint.kind).paint(host, paint);
  }

  // A method's tab asks for its fills directly. The page follows a moment later, with the titles.
  async function paintAhead(host, query) {
    const { kind, hover } = JSON.parse(host.dataset.map);
    const [shown, address] = [host.wanted, hover.replace(/hover(\/[^/?]+\?).*/, "paint$1") + query.slice(1)];
    const answer = await fetch(address).catch(() => null);
    const paint = answer?.ok && (await answer.json());
    if (paint && host.wanted === shown && location.search === query && maps.get(kind)?.address === paint.outlines) {
      maps.get(kind).paint(host, paint);
    }
  }
  (window.dash_clientside ??= {}).popcompare = { ...window.dash_clientside.popcompare, json, paintAhead };

  const early = document.querySelector("meta[name=outlines]")?.content;
  if (early) json(early).catch(() => null);

  const hosts = document.getElementsByClassName("map");
  // Going back may undo a change that was painted ahead but never reached the page callback.
  addEventListener("popstate", () => [...hosts].forEach(draw));
  new MutationObserver(() => {
    for (const host of hosts) if (host.wanted !== host.dataset.map) draw(host);
    if (!hosts.length && !tooltip.hidden) tooltip.hidden = true;
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-map"] });
})();
