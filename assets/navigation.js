// The address holds the whole view. Controls, links and clicks only ever change the address;
// the server then redraws whatever depends on it.
(() => {
  const dash = (window.dash_clientside ??= {});
  const prefix = () =>
    JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;

  const HEAD_START_MS = 120;
  const afterPaint = (then) => requestAnimationFrame(() => setTimeout(then));

  function open(pathname, search, first) {
    if (pathname === location.pathname && search === location.search) return;
    if (pathname !== location.pathname) window.scrollTo(0, 0);
    // As dcc.Link does it: the address changes at once, so a second quick change builds on it.
    history.pushState({}, "", pathname + search);
    const announce = () => window.dispatchEvent(new CustomEvent("_dashprivate_pushstate"));
    if (first) Promise.race([first(search), new Promise((done) => setTimeout(done, HEAD_START_MS))]).then(() => afterPaint(announce));
    else announce();
  }

  // A link that replaces every setting still keeps the collected figures.
  function withReport(search) {
    const report = new URLSearchParams(location.search).get("report");
    return report ? `${search}${search ? "&" : "?"}report=${encodeURIComponent(report)}` : search;
  }

  function go({ path, query: whole, ...changes }, first) {
    if (whole !== undefined) return open(prefix() + path.slice(1), withReport(`?${whole}`));
    const query = new URLSearchParams(location.search);
    const pathname = path ? prefix() + path.slice(1) : location.pathname;
    // The open topic and the tables belong to the page that is being left.
    if (pathname !== location.pathname) for (const key of ["topic", "as_table"]) query.delete(key);
    for (const [key, text] of Object.entries(changes)) {
      if (text === "" || text == null) query.delete(key);
      else query.set(key, text);
    }
    // A shared link must not depend on which study happens to be the default.
    const shown = document.querySelector("[data-study]")?.dataset.study;
    if (shown && !query.has("study") && !("study" in changes)) query.set("study", shown);
    const search = String(query).replaceAll("%2C", ",").replaceAll("%3A", ":");
    open(pathname, search && `?${search}`, first);
    if (changes.pick) {
      document.querySelector(".map")?.scrollIntoView({ behavior: "smooth", block: "center" });
    }
  }

  // A topic opens under its link, which may be at the foot of the window.
  let wantedTopic = null;
  new MutationObserver(() => {
    const row = wantedTopic && document.querySelector(`.topics[data-topic="${CSS.escape(wantedTopic)}"]`);
    if (!row) return;
    wantedTopic = null;
    const behavior = matchMedia("(prefers-reduced-motion: reduce)").matches ? "instant" : "smooth";
    afterPaint(() => row.scrollIntoView({ behavior }));
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-topic"] });

  document.addEventListener("click", (event) => {
    const target = event.target.closest("[data-set], [data-open], [data-show]");
    if (!target || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    const data = target.dataset;
    const map = target.closest(".tabs")?.closest(".card")?.querySelector(".map");
    if (target.matches(".topics [aria-expanded=false]")) wantedTopic = JSON.parse(data.set).topic;
    if (data.open) wantedTopic = new URLSearchParams(target.search).get("topic");
    if (data.set) go(JSON.parse(data.set), map && ((query) => dash.popcompare.paintAhead(map, query)));
    else if (data.open) open(target.pathname, withReport(target.search));
    else showSettings(target);
  });

  const phone = matchMedia("(max-width: 640px)");
  const settings = document.getElementsByClassName("settings");
  let opener = null;

  function showSettings(button) {
    opener = button;
    dash.set_props("settings", { opened: !(settings.length && button.closest(".toolbar")) });
  }

  // The page makes room for the settings. Mantine marks the panel as modal, which it is not.
  function dock() {
    const panel = settings[0]?.closest("[role=dialog]");
    if (Boolean(panel) === document.documentElement.classList.contains("docked")) return;
    document.documentElement.classList.toggle("docked");
    panel?.setAttribute("aria-modal", "false");
    (panel ?? opener)?.focus({ preventScroll: true });
    if (panel) document.querySelector(".main-map .map")?.scrollIntoView({ block: phone.matches ? "start" : "nearest" });
  }

  new MutationObserver(dock).observe(document.body, { subtree: true, childList: true });

  // This also runs when the server redraws a control; then its value is the one that was served.
  function syncAddress() {
    const { inputs_list: inputs, states_list: states, triggered } = dash.callback_context;
    const touched = triggered.map(({ prop_id }) => prop_id.slice(0, prop_id.lastIndexOf(".")));
    const [served, changes] = [states.flat(), {}];
    inputs.flat().forEach(({ id, value }, position) => {
      const [state, text] = [JSON.parse(served[position].value), String(value ?? "")];
      if (!touched.includes(JSON.stringify(id, Object.keys(id).sort()))) return;
      if ((state.bounds && !dash.popcompare.withinBounds(id, text, state.bounds)) || text === state.served) return;
      for (const key of state.clears) changes[key] = "";
      changes[id.key] = text === state.default ? "" : text;
    });
    if (Object.keys(changes).length) go(changes);
  }

  // plotly gives a click to the mark last hovered, and looks for that only every 50 ms, so a quick
  // click could miss or take a neighbor. Unhovering ends the wait.
  document.addEventListener("mousedown", (event) => {
    if (!event.target.matches(".js-plotly-plot .nsewdrag")) return;
    const plot = event.target.closest(".js-plotly-plot");
    Plotly.Fx.unhover(plot);
    Plotly.Fx.hover(plot, event, event.target.dataset.subplot);
  }, { capture: true });

  function chartClicked() {
    for (const { id, value } of dash.callback_context.inputs_list[0]) {
      if (!value) continue;
      dash.set_props(id, { clickData: null }); // so that the same bar can be clicked again
      if (value.points[0].customdata) go(value.points[0].customdata);
    }
  }

  // The grid has sorted or filtered itself already, so only the addresses need to follow.
  function rememberGrid(columns, filter) {
    if (!columns || !location.pathname.endsWith("/table")) return;
    const sorted = columns.filter((c) => c.sort).sort((a, b) => a.sortIndex - b.sortIndex);
    const sort = Object.fromEntries(sorted.map((c) => [c.colId, c.sort]));
    const state = Object.keys({ ...sort, ...filter }).length && JSON.stringify({ sort, filter: filter ?? {} });
    const withGrid = (search) => {
      const query = new URLSearchParams(search);
      if (state) query.set("grid", state);
      else query.delete("grid");
      return String(query);
    };
    if (state || new URLSearchParams(location.search).has("grid")) history.replaceState({}, "", `?${withGrid(location.search)}`);
    for (const { dataset } of document.querySelectorAll("[data-kind=areas] [data-figure]")) {
      const request = JSON.parse(dataset.figure);
      dataset.figure = JSON.stringify({ ...request, query: withGrid(request.query) });
    }
  }

  Object.assign((dash.popcompare ??= {}), { prefix, go, syncAddress, chartClicked, rememberGrid });
  (window.dashAgGridComponentFunctions ??= {}).AreaLink = ({ value, data }) => {
    const query = new URLSearchParams(location.search);
    query.set("area", data.c0);
    const changes = JSON.stringify({ path: "/county", area: data.c0 });
    return React.createElement("a", { href: `${prefix()}county?${query}`, "data-set": changes }, value);
  };
})();
