// A card's buttons: the Download menu, which is filled only when it opens, and the table switch.
(() => {
  const dash = (window.dash_clientside ??= {});
  const FORMATS = { png: "PNG", svg: "SVG", pdf: "PDF", csv: "CSV", xlsx: "Excel", geojson: "GeoJSON", gpkg: "GeoPackage" };

  function make(name, text, attributes = {}) {
    const element = Object.assign(document.createElement(name), { textContent: text });
    for (const key in attributes) element.setAttribute(key, attributes[key]);
    return element;
  }

  const figureOf = (element) => JSON.parse(element.closest("[data-figure]").dataset.figure);

  // Excel needs a byte-order mark to read a CSV file as UTF-8.
  const fileAddress = (base, format, query) => `${base}.${format}?${query}${format === "csv" ? "&excel=true" : ""}`;

  function fill(menu) {
    const { base, query, pictures, data } = figureOf(menu);
    const link = (format) =>
      make("a", FORMATS[format], { href: fileAddress(base, format, query), download: "", "aria-label": `Download ${FORMATS[format]}` });
    const group = (label, formats) => {
      const row = make("div", "", { class: "formats" });
      row.append(...formats.map(link));
      return formats.length ? [make("p", label), row] : [];
    };
    const items = menu.querySelector(".menu-items");
    items.replaceChildren(
      ...group("Image", pictures),
      ...group("Data", data),
      ...(pictures.length ? [make("button", "Preview, title and size…", { "data-export": "" })] : []),
      make("button", "Add to report", { "data-collect": "" }),
    );
    menu.classList.toggle("upward", menu.getBoundingClientRect().top > innerHeight / 2);
  }

  function showPreview(request) {
    dash.set_props("export-request", { data: request });
    dash.set_props("export-title", { value: request.title });
    dash.set_props("exporting", { opened: true });
  }

  function showAsTable({ kind, wanted }) {
    const kinds = new Set(new URLSearchParams(location.search).get("as_table")?.split(","));
    if (wanted) kinds.add(kind);
    else kinds.delete(kind);
    dash.popcompare.go({ as_table: [...kinds].join(",") });
  }

  function close(menu, refocus) {
    menu.open = false;
    if (refocus) menu.querySelector("summary").focus();
  }

  document.addEventListener("click", ({ target }) => {
    const [menu, button] = [target.closest(".downloads"), target.closest("[data-table]")];
    if (button) showAsTable(JSON.parse(button.dataset.table));
    if (!menu) return;
    if (target.closest("summary") && menu.dataset.figure) fill(menu);
    if (target.closest("a, button")) close(menu, true);
    if (target.closest("[data-export]")) showPreview(figureOf(menu));
  });

  for (const name of ["pointerdown", "focusin", "keydown"]) {
    document.addEventListener(name, ({ target, key }) => {
      for (const menu of document.querySelectorAll(".menu[open]")) {
        if (!menu.contains(target) || key === "Escape") close(menu, Boolean(key));
      }
    });
  }

  // The figure may be redrawn while its menu is open.
  new MutationObserver((changes) => changes.forEach(({ target }) => target.open && fill(target)))
    .observe(document.body, { subtree: true, attributeFilter: ["data-figure"] });

  function exportAddresses(request, title, paper, palette) {
    if (!request) throw dash.PreventUpdate;
    const query = new URLSearchParams(request.query);
    if (title && title !== request.title) query.set("title", title.slice(0, 200));
    if (paper !== "page") query.set("paper", paper);
    if (palette !== "colour") query.set("palette", palette);
    const address = (format) => fileAddress(request.base, format, query);
    return [`${address("png")}&preview=true`, ...["png", "svg", "pdf", "csv", "xlsx"].map(address)];
  }

  Object.assign((dash.popcompare ??= {}), { figureOf, exportAddresses });
})();
