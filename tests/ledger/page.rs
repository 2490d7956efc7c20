//! The caseworker's page, in Chromium against a real server, by keyboard alone.

use serde_json::json;

use crate::support::served::{Served, TOKEN};
use crate::support::{Chromium, Desk, OPEN};

const MARKUP: &str = "<img src=x onerror=document.title=1>";

#[test]
#[ignore = "needs Chromium"]
fn a_caseworker_decides_finds_and_records_with_markup_in_names_and_values() {
    let desk = Desk::with_a_policy(&format!(
        "--labels 'sev=Severity {MARKUP}' --value-labels 'ward:north=North {MARKUP}' --units age=years"
    ));
    desk.ok(&format!("{OPEN} --policy bf --places 30 --expect 100"));
    let (served, mut page) = (Served::by(desk.command("ledger serve q.db --port 0")), Chromium::new(&desk.path("")));
    let arrivals = || served.get("/v1/status").1["arrivals"].take();
    page.call(
        "Emulation.setDeviceMetricsOverride",
        json!({"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": true}),
    );
    // So that escaping is tested alone, without the browser's refusal behind it.
    page.call("Page.setBypassCSP", json!({"enabled": true}));
    page.call("Page.navigate", json!({"url": format!("http://{}/", served.address)}));
    page.sees("Access token");
    page.types("wrong\r");
    page.sees("not the right one");
    page.eval("document.getElementById('token').select()");
    page.types(&format!("{TOKEN}\r"));
    page.sees("Places: 30 left of 30");
    page.sees("age (years)");

    // The fields are the id, sex, age, ward and severity.
    page.types(&format!("{MARKUP}\tw\t7,1\tN\t2.5\r"));
    page.sees("must be a number");
    page.eval("document.activeElement.select()");
    page.types("710\r");
    page.sees("age is 710, but is usually");
    page.types("\t\r");
    page.eval("document.activeElement.select()");
    assert_eq!(arrivals(), 0);

    // The decision is made, and its answer is lost on the way back.
    page.eval("window.real = fetch; fetch = (...given) => real(...given).then(() => Promise.reject())");
    page.types("71\r");
    page.sees("No answer came");
    page.eval("fetch = real; for (const click of [1, 2]) document.getElementById('decide').click()");
    page.sees("Give a place");
    page.sees(&format!("id {MARKUP}, who arrived"));
    page.sees("Places: 29 left of 30");
    assert_eq!(arrivals(), 1);

    page.types("\t\r");
    page.types("2\tm\t\tw\t-2\r");
    page.sees("age is not known");
    page.types("\t\t\r");
    page.sees("Do not give a place");
    page.sees("Decided without: age.");

    page.eval("document.getElementById('sought').focus()");
    page.types(&format!("{MARKUP}\r"));
    page.sees("Give a place");
    page.types("\t\t\r\tn\t4.5\r");
    page.sees("This decision was overridden.");
    page.sees("Places: 30 left of 30");
    page.sees(&format!("North {MARKUP}"));
    assert_eq!(served.get("/v1/status").1["by_group"]["woman"]["withheld"], 1);
    // An amount that was recorded as a word still fills its field.
    assert_eq!(served.post("/v1/outcomes", &json!({"id": "2", "y": "yes"})).0, 200);
    page.eval("document.getElementById('sought').select()");
    page.types("2\r");
    page.sees("id 2, who arrived");
    assert_eq!(page.eval("[...document.querySelectorAll('#case input')].map(own => own.value)"), json!(["1"]));
    let faults = "[document.images.length, document.documentElement.scrollWidth, [...document.querySelectorAll('input, select')].filter(own => !own.labels.length).length]";
    assert_eq!(page.eval(faults), json!([0, 360, 0]));
}
