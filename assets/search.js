// Finding an area or a state by name. Suggestions lag behind the keys, so Enter asks for what is typed now.
// A choice is read from the click itself: the field forgets its value when late suggestions land.
(() => {
  const dash = (window.dash_clientside ??= {});

  async function find(key, text) {
    if (!text?.trim()) return [];
    const parameters = new URLSearchParams({ text, query: location.search });
    if (key === "area") for (const also of ["states", "elsewhere"]) parameters.set(also, "true");
    const answer = await fetch(`${dash.popcompare.prefix()}find.json?${parameters}`).catch(() => null);
    return answer?.ok ? answer.json() : [];
  }

  const suggest = (text) => find(dash.callback_context.inputs_list[0].id.key, text);

  function choose(field, code) {
    const key = field.dataset.search;
    field.blur(); // which empties it, and closes its list
    const state = code.match(/^state:(.*)/)?.[1];
    if (state) return dash.popcompare.go({ path: "/state", state, region: "", area: "", zoom: "", flow_zoom: "" });
    const [, study, area] = code.match(/^study:([\w-]+):(.*)/) ?? [];
    if (study) return dash.popcompare.go({ path: "/county", query: `study=${study}${area && `&area=${area}`}` });
    if (key === "area") return dash.popcompare.go({ path: "/county", area: code, flow_zoom: "" });
    const listed = new URLSearchParams(location.search).get(key)?.split(",") ?? [];
    dash.popcompare.go({ [key]: [...new Set([...listed, code])].join(",") });
    field.focus();
  }

  const listOf = (field) => document.getElementById(field.getAttribute("aria-controls"));

  document.addEventListener("click", (event) => {
    const option = event.target.closest("[role=option]");
    const field = option && [...document.querySelectorAll("[data-search]")].find((f) => listOf(f)?.contains(option));
    if (!field) return;
    event.stopPropagation();
    choose(field, option.getAttribute("value"));
  }, true);

  document.addEventListener("keydown", async ({ key, target: field }) => {
    if (key !== "Enter" || !field.matches("[data-search]")) return;
    if (listOf(field)?.querySelector("[data-combobox-selected]")) return; // picked with the arrows
    const text = field.value;
    const [first] = await find(field.dataset.search, text);
    const isAnOffer = /^study:.*:$/.test(first?.value); // an offer to download needs a click
    if (first && !isAnOffer && field.value === text) choose(field, first.value);
  }, true);

  Object.assign((dash.popcompare ??= {}), { suggest });
  // The server has matched the search already, ignoring accents.
  (window.dashMantineFunctions ??= {}).keepAll = ({ options }) => options;
})();
