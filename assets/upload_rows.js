// The dialog that leaves out a row of an uploaded file, restores it, or gives it an area.
(() => {
  const dash = (window.dash_clientside ??= {});
  const upload = ((dash.popcompare ??= {}).upload ??= {});
  const element = (...parts) => upload.element(...parts);

  const SEARCH_DELAY_MS = 200;

  // The open dialog's row, search field and list of areas.
  let search = null;

  upload.rowButton = (text, row, value, properties = { className: "button" }) => {
    const correction = JSON.stringify({ option: "assign", column: row.key, value });
    return element("button", { ...properties, data: { correction, focusAfter: `row ${row.number}` } }, text);
  };

  function listAreas(areas, caption) {
    search.caption.textContent = caption;
    search.list.replaceChildren(...areas.map(([code, label]) => {
      const button = upload.rowButton(label, search.row, code);
      button.append(" ", element("span", { className: "muted" }, code));
      return element("li", {}, button);
    }));
  }

  const listNearest = () => listAreas(search.row.nearest, search.row.nearest.length ? "Nearest names" : "");

  function areaSearch(row, { counties }) {
    let timer;
    const field = element("input", { type: "search", placeholder: "Name or code", autocomplete: "off" });
    field.oninput = () => {
      clearTimeout(timer);
      const text = field.value.trim();
      if (!text) return listNearest();
      // The time makes a repeated search differ from the last, so that Dash answers it.
      timer = setTimeout(() => dash.set_props("upload-area-search", { data: { text, counties, time: Date.now() } }), SEARCH_DELAY_MS);
    };
    search = { row, field, caption: element("p", { className: "muted", role: "status" }), list: element("ul") };
    listNearest();
    const label = element("label", { className: "menu" }, element("span", {}, "Give it an area"), field);
    return element("div", { className: "area-search" }, label, search.caption, search.list);
  }

  dash.popcompare.showAreasFound = (found) => {
    if (!found || found.text !== search?.field.value.trim()) return;
    listAreas(found.areas, found.error ?? (found.areas.length ? "Areas found" : "No area has that name or code."));
  };

  upload.openRowDialog = (row, grid, fate, opener) => {
    const actions = [
      row.canRestore ? upload.rowButton("Restore it", row, "restore") : null,
      row.fate !== "left out" ? upload.rowButton("Leave it out", row, "omit") : null,
      row.canUndo ? upload.rowButton("Undo my choice", row, "") : null,
      element("button", { className: "button", onclick: () => dialog.close() }, "Cancel"),
    ];
    const title = `Row ${row.number}: ${row.name}`;
    const content = element("div", {},
      element("h3", {}, title),
      element("p", { className: "muted" }, row.fate === "read" && fate ? `Read as ${fate}` : fate),
      row.isFiltered ? element("p", {}, "The menu “Repeated areas” chooses which rows are kept.") : null,
      grid.searchable && !row.isFiltered ? areaSearch(row, grid) : null,
      element("div", { className: "row" }, ...actions));
    const dialog = element("dialog", { className: "row-dialog", ariaLabel: title }, content);
    // A click on the dialog itself is one on its backdrop.
    dialog.onclick = ({ target }) => {
      if (target === dialog || target.closest("[data-correction]")) dialog.close();
    };
    dialog.onclose = () => dialog.remove();
    opener.closest("[data-file-grid]").append(dialog);
    dialog.showModal();
  };
})();
