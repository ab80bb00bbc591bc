// A user's file as a table with menus, from the data of components/screen/upload_grid.py.
// A menu or button only describes its correction in data- attributes; upload.js sends it.
(() => {
  const upload = (((window.dash_clientside ??= {}).popcompare ??= {}).upload ??= {});
  const element = (...parts) => upload.element(...parts);

  const HEADERS_OFFERED = 30;
  const FATES = { title: "Title", header: "Header", problem: "Problem", "left out": "Left out", waiting: "Not read yet" };
  const RECOGNIZE = ["", "Recognize it"];

  function columnMenu(label, option, column, value, entries) {
    const data = { option, column: column.key, name: `${option} ${column.key}` };
    const menu = element("select", { data, ariaLabel: `${label} ${column.heading}` }, ...entries);
    menu.value = value;
    menu.title = menu.selectedOptions[0]?.text ?? "";
    const corrected = column.corrected.includes(option) || (option === "dates" && column.corrected.includes("month"));
    return upload.markControl(menu, { corrected, asked: column.asked === option });
  }

  function roleMenu(column, { roles }) {
    const unlisted = roles.some(([role]) => role === column.role) ? [] : [[column.role, column.role === "ignore" ? "Not read" : column.role]];
    const blank = column.isUndecided ? [["", "Undecided"]] : column.corrected.includes("roles") ? [RECOGNIZE] : [];
    return columnMenu("Role of", "roles", column, column.isUndecided ? "" : column.role, upload.options([...blank, ...unlisted, ...roles]));
  }

  function dateMenu(column, { dates, months }) {
    if (!column.dated) return null;
    const entries = upload.options(column.corrected.includes("dates") ? [column.date, RECOGNIZE] : [column.date]);
    if (column.needsMonth) {
      const offered = column.corrected.includes("month") ? [...months, ["", "Recognize the month"]] : months;
      const edits = offered.map(([value, name]) => [name, { option: "month", column: column.key, value }]);
      entries.push(upload.editGroup("Month of the whole series", edits));
    }
    for (const [label, pairs] of dates) entries.push(element("optgroup", { label }, ...upload.options(pairs)));
    return columnMenu("Date of", "dates", column, column.date[0], entries);
  }

  function rowsMenu(column, { roles }) {
    const { key, kept, values, role } = column;
    if (!values.length && !kept.length && column.asked !== "rows") return null;
    const others = values.filter((value) => !kept.includes(value));
    const keepsSome = kept.length && (others.length || !values.length);
    const current = keepsSome ? `Only ${kept.join(", ")}` : role === "part" ? "All, added up" : "All rows";
    const entries = upload.options([["current", current], ...(column.corrected.includes("rows") ? [RECOGNIZE] : [])]);
    if (role === "ignore" && roles.some(([offered]) => offered === "part")) {
      entries.push(upload.editGroup("Add up", [["All, added up", { option: "roles", column: key, value: "part" }]]));
    }
    const only = (kept.length > 1 ? values : others).map((value) => [`Only ${value}`, { option: "rows", column: key, value }]);
    entries.push(upload.editGroup("Keep only", only));
    if (kept.length && others.length) {
      entries.push(upload.editGroup("Keep as well", others.map((value) => [`Also ${value}`, { option: "more rows", column: key, value, kept }])));
    }
    entries[0].disabled = true;
    return columnMenu("Rows to keep by", "rows", column, "current", entries);
  }

  const columnStyle = ({ role, isFigures }) => (role === "ignore" ? "unread" : isFigures ? "figures" : "naming");
  const isUnread = ({ fate }) => fate === "left out" || fate === "problem";

  function tableHead(grid) {
    const cells = grid.columns.map((column) => {
      const heading = element("span", { className: "column-heading", title: column.heading }, column.heading);
      const reason = column.reason ? element("span", { className: "why", title: column.reason }, column.reason) : null;
      const menus = [roleMenu(column, grid), dateMenu(column, grid), rowsMenu(column, grid)];
      return element("th", { scope: "col", className: columnStyle(column) }, heading, ...menus, reason);
    });
    const filter = element("select", { className: "row-filter", ariaLabel: "Rows to show", data: { name: "row filter" } },
      ...upload.options([["", "All rows"], ["unread", "Rows not read"]]));
    const leading = [
      element("th", { scope: "col", className: "row-number" }, "Row"),
      element("th", { scope: "col", className: "row-name" }, element("span", { className: "column-heading" }, "Name"), grid.rows.some(isUnread) ? filter : null),
      element("th", { scope: "col", className: "row-fate" }, "Read as"),
    ];
    return element("thead", {}, element("tr", {}, ...leading, ...cells));
  }

  function numberCell({ number }, position) {
    const correction = JSON.stringify({ set: { header: String(number) } });
    const title = `Make row ${number} the header`;
    // The menu "Header row" does the same from the keyboard.
    const button = element("button", { title, ariaLabel: title, tabIndex: -1, data: { correction } }, number);
    return element("td", { className: "row-number" }, position < HEADERS_OFFERED ? button : number);
  }

  function nameCell(row, grid) {
    if (!row.key) return element("td", { className: "row-name", title: row.name }, row.name);
    const name = row.name || "No name";
    const button = element("button", {
      title: name, ariaLabel: `${name}, row ${row.number}`, ariaHasPopup: "dialog", tabIndex: -1,
      data: { name: `row ${row.number}` }, onclick: () => upload.openRowDialog(row, grid, fateInWords(row), button),
    }, element("span", {}, name));
    return element("th", { scope: "row", className: "row-name" }, button);
  }

  const fateInWords = ({ fate, reason }) => [FATES[fate], reason].filter(Boolean).join(reason.startsWith("as ") ? " " : ": ");

  // The likeliest correction takes one click. The row's dialog has it too, for the keyboard.
  function fateCell(row) {
    const [code, label] = row.nearest[0] ?? [];
    const [text, value] = row.canUndo ? ["Undo", ""]
      : !isUnread(row) || row.isFiltered ? []
      : row.canRestore ? ["Restore", "restore"]
      : code ? [`Read as ${label}`, code] : [];
    const link = text && row.key ? upload.rowButton(text, row, value, { className: "text-link", tabIndex: -1 }) : null;
    return element("td", { className: "row-fate", title: fateInWords(row) }, fateInWords(row), link && " ", link);
  }

  function dataCell(text, column, fate) {
    const numeric = /^[-+(]?[\d.,]+[)%]?$/.test(text) ? " numeric" : "";
    // A workbook holds more decimals than it shows.
    const short = /^-?\d+\.\d{7,}$/.test(text) ? Number(text).toFixed(3) : text;
    const content = fate === "left out" && text ? element("s", {}, short) : short;
    return element("td", { className: columnStyle(column) + numeric, title: text.length > 20 || short !== text ? text : "" }, content);
  }

  function tableRow(row, position, grid) {
    const filled = row.cells.filter(Boolean);
    const cells = row.fate === "title" && filled.length === 1
      ? [element("td", { colSpan: row.cells.length, className: "spanning" }, filled[0])]
      : row.cells.map((text, n) => dataCell(text, grid.columns[n], row.fate));
    const className = row.fate.replace(" ", "-") + (row.byHand ? " by-hand" : "");
    return element("tr", { className }, numberCell(row, position), nameCell(row, grid), fateCell(row), ...cells);
  }

  // The rows' names are one stop for the Tab key; the arrow keys move among them.
  const rowNames = (table) => [...table.querySelectorAll("tbody .row-name button")];

  function makeTabStop(table, button) {
    for (const other of rowNames(table)) other.tabIndex = other === button ? 0 : -1;
  }

  function moveAmongRows(event) {
    const names = rowNames(event.currentTarget).filter((button) => button.offsetParent);
    const at = names.indexOf(event.target);
    const next = names[{ ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: names.length - 1 }[event.key]];
    if (at < 0 || !next) return;
    event.preventDefault();
    next.focus({ preventScroll: true });
    next.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  upload.filterRows = (table, value) => {
    const filter = table.querySelector(".row-filter");
    if (filter) filter.value = value;
    table.classList.toggle("only-unread", filter?.value === "unread");
    makeTabStop(table, rowNames(table).find((button) => button.offsetParent));
  };

  upload.fileGrid = (grid) => {
    const body = element("tbody", {}, ...grid.rows.map((row, position) => tableRow(row, position, grid)));
    const table = element("table", { onkeydown: moveAmongRows }, tableHead(grid), body);
    table.addEventListener("focusin", ({ target }) => target.matches("tbody .row-name button") && makeTabStop(table, target));
    return element("div", { className: "file-grid", tabIndex: 0, role: "group", ariaLabel: "Your file, as it is read" }, table);
  };
})();
