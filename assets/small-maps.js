// Every chosen method beside the main map: its small map, and its row in the tooltip.
(() => {
  const popcompare = () => window.dash_clientside.popcompare;
  const FIRST_COLOUR = "a".charCodeAt(0);
  const [WIDTH, HEIGHT] = [240, 150]; // twice what a small map is shown at
  const TURN_MS = 100;
  const yieldToBrowser = () => new Promise((done) => setTimeout(done));
  const shapesOf = new WeakMap();

  function shapes(outlines) {
    if (!shapesOf.has(outlines)) {
      shapesOf.set(outlines, { areas: outlines.areas.map((d) => new Path2D(d)), borders: new Path2D(outlines.borders) });
    }
    return shapesOf.get(outlines);
  }

  function paint(canvas, outlines, colours, classes) {
    const [[width, height], { areas, borders }] = [outlines.size, shapes(outlines)];
    const scale = Math.min((WIDTH - 2) / width, (HEIGHT - 2) / height);
    Object.assign(canvas, { width: WIDTH, height: HEIGHT });
    const pen = canvas.getContext("2d");
    const placed = new DOMMatrix([scale, 0, 0, scale, (WIDTH - width * scale) / 2, (HEIGHT - height * scale) / 2]);
    pen.setTransform(placed);
    for (const index of outlines.circles?.order ?? []) {
      const { x, y, r } = outlines.circles;
      pen.fillStyle = colours[classes.charCodeAt(index) - FIRST_COLOUR];
      pen.beginPath();
      pen.arc(x[index], y[index], Math.max(r[index], 0.6 / scale), 0, 2 * Math.PI);
      pen.fill();
    }
    colours.forEach((colour, position) => {
      pen.fillStyle = colour;
      areas.forEach((area, index) => classes.charCodeAt(index) - FIRST_COLOUR === position && pen.fill(area));
    });
    // Neighbors leave faint seams, which would pale so small a map. Drawn over itself, it has none.
    pen.resetTransform();
    pen.drawImage(canvas, 0, 0);
    pen.drawImage(canvas, 0, 0);
    pen.setTransform(placed);
    Object.assign(pen, { strokeStyle: "#3c445280", lineWidth: 0.6 / scale, lineJoin: "round" });
    pen.stroke(borders);
  }

  async function draw(row, address) {
    const fills = await popcompare().json(address);
    const outlines = await popcompare().json(fills.outlines);
    await new Promise(requestAnimationFrame); // the large map comes first
    // Pause seldom: each pause lets a chart draw, which may take longer than all of these maps.
    let pauseAt = 0;
    for (const [position, { classes }] of fills.panels.entries()) {
      if (performance.now() > pauseAt) {
        await yieldToBrowser();
        pauseAt = performance.now() + TURN_MS;
      }
      const canvas = row.querySelectorAll("canvas")[position];
      if (row.dataset.fills !== address || !canvas) return;
      paint(canvas, outlines, fills.colours, classes);
      canvas.dataset.painted = "true";
    }
  }

  // The page may replace a canvas without changing what the row shows.
  const rows = document.getElementsByClassName("small-maps");
  new MutationObserver(() => {
    for (const row of rows) {
      const [address, canvases] = [row.dataset.fills, [...row.querySelectorAll("canvas")]];
      if (canvases.every((canvas) => canvas.wanted === address)) continue;
      for (const canvas of canvases) canvas.wanted = address;
      // Without its fills a tile is still a link; an earlier picture must not stay under its name.
      draw(row, address).catch(() => canvases.forEach((canvas) => canvas.wanted === address && (canvas.width = WIDTH)));
    }
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-fills"] });

  function formatNumber(value, { decimals, signed }) {
    if (value === null) return "–";
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    return value.toLocaleString("en-US", { ...digits, signDisplay: signed ? "exceptZero" : "auto" }).replace("-", "−");
  }

  function methodRows({ methods }, index) {
    if (!methods) return [];
    const table = document.createElement("table");
    const add = (row, texts) => texts.forEach((text) => (row.insertCell().textContent = text));
    add(table.createTHead().insertRow(), ["", ...methods.columns.map((column) => column.label)]);
    const body = table.createTBody();
    for (const { label, colour, shown, values } of methods.rows) {
      const row = body.insertRow();
      add(row, [label, ...methods.columns.map((column, position) => formatNumber(values[position][index], column))]);
      row.classList.toggle("shown", shown);
      row.cells[0].className = "key";
      row.cells[0].style.setProperty("--key", colour);
    }
    return [table];
  }

  Object.assign(((window.dash_clientside ??= {}).popcompare ??= {}), { methodRows });
})();
