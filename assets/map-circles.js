// Places as circles, on a canvas over the map's lines: 19,000 SVG elements are slow to recolor.
(window.mapParts ??= {}).Circles = class {
  static FIRST_COLOUR = "a".charCodeAt(0);
  static REACH_PIXELS = 4;
  static OUTLINED_FROM_PIXELS = 1.6;

  constructor(outlines, make) {
    Object.assign(this, { outlines, make, ...outlines.circles });
    this.canvas = make("canvas", { "aria-hidden": "true" });
    this.marks = make("svg", { class: "map-marks", "aria-hidden": "true" });
    this.legend = make("g", { class: "size-key" });
    [this.chosenRing, this.hoverRing] = [make("circle", { class: "ring" }), make("circle", { class: "ring" })];
    this.marks.append(this.legend, this.chosenRing, this.hoverRing);
    this.elements = [this.canvas, this.marks];
  }

  setFills(classes, { colours, hidden, outlined }) {
    Object.assign(this, { classes, colours, hidden, outlined });
  }

  // Returns a circle's color, or false if it is not drawn.
  fill(index) {
    const colour = this.classes.charCodeAt(index) - this.constructor.FIRST_COLOUR;
    return colour > 0 && !this.hidden.includes(this.outlines.states[index]) && this.colours[colour];
  }

  place(index) {
    return [this.x[index] * this.scale + this.left, this.y[index] * this.scale + this.top, this.r[index] * this.growth];
  }

  draw([times, across, down]) {
    const { width, height } = this.canvas.getBoundingClientRect();
    const drawing = [width, height, devicePixelRatio, times, across, down, this.colours, this.hidden, this.outlined, this.classes].join();
    if (!width || !height || !this.classes || drawing === this.lastDrawing) return;
    this.lastDrawing = drawing;
    const [wide, tall] = this.outlines.size;
    this.scale = Math.min(width / wide, height / tall) * times;
    this.growth = this.scale / Math.sqrt(times);
    [this.left, this.top] = [width / 2 - across * wide * this.scale, height / 2 - down * tall * this.scale];
    [this.canvas.width, this.canvas.height] = [width * devicePixelRatio, height * devicePixelRatio].map(Math.round);
    const context = this.canvas.getContext("2d");
    context.scale(this.canvas.width / width, this.canvas.height / height);
    Object.assign(context, { strokeStyle: "#4a4f57", lineWidth: 0.5 });
    const specks = new mapParts.Specks(this.canvas.width, this.canvas.height);
    let last;
    for (const index of this.order) {
      const fill = this.fill(index);
      const [x, y, r] = this.place(index);
      if (!fill || x < -r || y < -r || x > width + r || y > height + r) continue;
      if (r < this.constructor.OUTLINED_FROM_PIXELS) {
        specks.add(x * devicePixelRatio, y * devicePixelRatio, r * devicePixelRatio, fill);
        continue;
      }
      if (fill !== last) context.fillStyle = last = fill;
      context.beginPath();
      context.arc(x, y, r, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
    }
    context.drawImage(specks.picture(), 0, 0, width, height);
    this.ring(this.chosenRing, this.outlined);
    this.drawKey(width, height);
    this.canvas.dataset.drawings = Number(this.canvas.dataset.drawings ?? 0) + 1; // for the benchmark
  }

  // Draws the size key, as nested circles, where along the top or bottom it hides the fewest places.
  drawKey(width, height) {
    const view = [width, height, this.left, this.top, this.scale].join();
    if (view === this.keyDrawnFor) return;
    this.keyDrawnFor = view;
    const sized = this.key.map(([text, radius]) => [text, radius * this.growth]);
    const marks = sized.filter(([, r], position) => r < 28 || position > 0);
    const widest = marks[0][1];
    const [wide, tall] = [2 * widest + 98, 20 + Math.max(2 * widest, 12 * marks.length + 2)];
    const spots = [height - tall, 0].flatMap((top) => [0, 1, 0.2, 0.8, 0.6, 0.7, 0.4].map((share) => [share * (width - wide), top]));
    const places = this.order.map((index) => this.place(index));
    const hides = spots.map(([left, top]) => places.filter(([x, y]) => x > left - 8 && x < left + wide + 8 && y > top - 8 && y < top + tall + 8).length);
    const [cx, bottom] = [widest + 4, tall - 4];
    let line = Infinity;
    const drawn = marks.toReversed().flatMap(([text, r]) => {
      line = Math.min(line - 12, Math.max(bottom - 2 * r, 24), bottom - 3);
      const leader = this.make("path", { d: `M${cx} ${bottom - 2 * r}L${cx + widest + 3} ${line}` });
      return [this.make("circle", { cx, cy: bottom - r, r }), leader, this.make("text", { x: cx + widest + 5, y: line + 4 }, text)];
    });
    this.legend.setAttribute("transform", `translate(${spots[hides.indexOf(Math.min(...hides))]})`);
    const backing = this.make("path", { class: "backing", d: `M0 0h${wide}v${tall}H0z` });
    this.legend.replaceChildren(backing, this.make("text", { x: 4, y: 12 }, "Population"), ...drawn);
  }

  ring(element, index) {
    const [cx, cy, r] = index === undefined || index === null ? [0, 0, -2] : this.place(index);
    for (const [name, value] of Object.entries({ cx, cy, r: r + 2 })) element.setAttribute(name, value);
  }

  hover(index) {
    this.ring(this.hoverRing, index);
  }

  // Returns the index of the topmost circle under the pointer, or else of the nearest within reach.
  at(event) {
    const box = this.canvas.getBoundingClientRect();
    let [found, nearest] = [undefined, this.constructor.REACH_PIXELS];
    for (const index of this.order) {
      const [x, y, r] = this.place(index);
      const gap = Math.max(Math.sqrt((event.clientX - box.left - x) ** 2 + (event.clientY - box.top - y) ** 2) - r, 0);
      if (gap <= nearest && this.fill(index)) [found, nearest] = [index, gap];
    }
    return found;
  }
};

// Most circles are a pixel or two across. Setting their pixels is far faster than drawing each.
mapParts.Specks = class {
  constructor(width, height) {
    Object.assign(this, { image: new ImageData(width, height), channels: new Map() });
  }

  add(x, y, r, colour) {
    if (!this.channels.has(colour)) this.channels.set(colour, [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16)));
    const channels = this.channels.get(colour);
    const { data, width, height } = this.image;
    for (let row = Math.max(Math.floor(y - r), 0); row < y + r && row < height; row++) {
      for (let column = Math.max(Math.floor(x - r), 0); column < x + r && column < width; column++) {
        const cover = Math.min(r + 0.5 - Math.sqrt((column + 0.5 - x) ** 2 + (row + 0.5 - y) ** 2), 1);
        if (cover <= 0) continue;
        const at = 4 * (row * width + column);
        const under = (data[at + 3] / 255) * (1 - cover);
        for (let part = 0; part < 3; part++) data[at + part] = (channels[part] * cover + data[at + part] * under) / (cover + under);
        data[at + 3] = 255 * (cover + under);
      }
    }
  }

  picture() {
    const canvas = Object.assign(document.createElement("canvas"), { width: this.image.width, height: this.image.height });
    canvas.getContext("2d").putImageData(this.image, 0, 0);
    return canvas;
  }
};
