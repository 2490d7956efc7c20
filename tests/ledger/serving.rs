//! The server, on the loopback address.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, RwLock};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::served::{Served, TOKEN, head, request, response};
use crate::support::{Comers, Desk, Dice, OPEN, at, number};

const SERVE: &str = "ledger serve q.db --port 0";

const OWN_TOKEN: &str = "another-token";

fn person(id: usize) -> Value {
    json!({"id": id, "sex": (["man", "woman"][id % 2]), "age": 40 + id % 40, "ward": "north", "sev": (id * 37 % 100) as f64 / 25.0 - 2.0})
}

fn with(mut person: Value, field: &str, value: Value) -> Value {
    person[field] = value;
    person
}

fn serving(terms: &str) -> (Desk, Served) {
    let desk = Desk::with_a_policy("");
    desk.ok(&format!("{OPEN} {terms}"));
    let served = Served::by(desk.command(SERVE));
    (desk, served)
}

#[test]
fn a_person_is_decided_found_and_recorded() {
    let (_desk, served) = serving("--policy bf --places 30 --expect 100");
    let sick = with(with(with(person(1), "sev", json!(2.5)), "age", Value::Null), "id", json!("a/b <1>"));
    let (code, decision) = served.post("/v1/decisions", &sick);
    assert_eq!((code, &decision["treated"], &decision["missing"]), (200, &json!(true), &json!(["age"])));
    assert_eq!(served.post("/v1/decisions", &sick), (200, decision.clone()));
    let (code, refusal) = served.post("/v1/decisions", &with(sick, "sev", json!(2.4)));
    assert_eq!((code, &refusal["field"]), (409, &json!("sev")));

    assert_eq!(served.post("/v1/outcomes", &json!([{"id": "a/b <1>", "d": false, "y": 3.5}])).0, 200);
    let (_, found) = served.get("/v1/decisions/a%2Fb%20%3C1%3E");
    assert_eq!(
        [&found["reason"], &found["is_overridden"], &found["recorded"]["y"]],
        [&decision["reason"], &json!(true), &json!("3.5")]
    );
    assert_eq!(at(&found, "explanation.factors.0.column"), "sev");
    let (_, status) = served.get("/v1/status");
    assert_eq!(["arrivals", "places_left", "overrides"].map(|field| number(&status, field)), [1.0, 30.0, 1.0]);
    assert_eq!([served.get("/v1/decisions/2").0, served.post("/v1/outcomes", &json!({"id": 2, "y": 1})).0], [404, 404]);
}

#[test]
fn bad_input_names_its_field_and_uses_no_place() {
    let (_desk, served) = serving("--places 30 --expect 100");
    let bad = [
        ("sev", json!("high")),
        ("sev", json!([1])),
        ("sev", json!(1e300)),
        ("age", json!(9_999)),
        ("age", json!(-5)),
        ("sex", json!("x")),
        ("sex", Value::Null),
        ("ward", json!("moon")),
        ("id", Value::Null),
        ("arrived", json!("soon")),
    ];
    for (field, value) in bad {
        let (code, refusal) = served.post("/v1/decisions", &with(person(1), field, value));
        assert_eq!((code, &refusal["field"]), (422, &json!(field)), "{refusal}");
        assert!(refusal["error"].as_str().unwrap().contains(field));
    }
    assert_eq!(
        served.post("/v1/decisions", &json!({"id": 1, "sex": "man", "age": 50, "ward": "west"})).1["field"],
        "sev"
    );
    for (body, code) in [("{".to_owned(), 400), ("[1]".to_owned(), 400), (" ".repeat((1 << 20) + 1), 413)] {
        assert_eq!(request(&served.address, "POST /v1/decisions", TOKEN, &body).unwrap().0, code);
    }
    assert_eq!(served.get("/v1/status").1["arrivals"], 0);
    assert_eq!(
        served.post("/v1/decisions?confirm=true", &with(person(1), "ward", json!("moon"))).1["missing"],
        json!(["ward"])
    );
}

#[test]
fn the_chances_after_a_confirmed_wild_value_do_not_depend_on_a_restart() {
    let desk = Desk::with_a_policy("--add graded");
    let chances = |restarts: bool| {
        let own = |line: &str| line.replace("q.db", &format!("{restarts}.db"));
        desk.ok(&own(&format!("{OPEN} --policy graded --places 30 --expect 100 --seed 1")));
        let mut served = Served::by(desk.command(&own(SERVE)));
        assert_eq!(served.post("/v1/decisions?confirm=true", &with(person(0), "sev", json!(500))).0, 200);
        if restarts {
            served = Served::by(desk.command(&own(SERVE)));
        }
        Vec::from_iter((1..30).map(|id| number(&served.post("/v1/decisions", &person(id)).1, "probability")))
    };
    let (kept, restarted) = (chances(false), chances(true));
    assert!(kept.iter().any(|&chance| chance > 0.01 && chance < 0.99));
    assert_eq!(kept, restarted);
}

#[test]
fn every_described_route_exists_and_those_with_data_need_the_token() {
    let (desk, served) = serving("--places 30 --expect 100");
    served.post("/v1/decisions", &person(1));
    let (_, description) = request(&served.address, "GET /openapi.json", "", "").unwrap();
    for (path, methods) in description["paths"].as_object().unwrap() {
        let asked = format!(
            "{} {}",
            methods.as_object().unwrap().keys().next().unwrap().to_uppercase(),
            path.replace("{id}", "1")
        );
        let body = if asked.starts_with("POST") { with(person(1), "y", json!(1)).to_string() } else { String::new() };
        let code = |token: &str| request(&served.address, &asked, token, &body).unwrap().0;
        let without = if path.starts_with("/v1") { 401 } else { 200 };
        assert_eq!([code(TOKEN), code(""), code(&TOKEN[1..])], [200, without, without], "{asked}");
    }

    let mut own = Served {
        child: desk.command(SERVE).env_remove("BENEFAIR_TOKEN").stdout(Stdio::piped()).spawn().unwrap(),
        address: String::new(),
    };
    let mut words = BufReader::new(own.child.stdout.take().unwrap())
        .lines()
        .map(|line| line.unwrap().rsplit([' ', '/']).next().unwrap().to_owned());
    let (address, token) = (words.next().unwrap(), words.next().unwrap());
    assert_eq!((token.len(), request(&address, "GET /v1/status", &token, "").unwrap().0), (32, 200));
}

#[test]
fn a_signal_lets_a_request_finish_and_nothing_is_logged() {
    let (desk, mut served) = serving("--places 30 --expect 100");
    let (body, mut stream) = (person(1).to_string(), TcpStream::connect(&served.address).unwrap());
    stream.write_all((head("POST /v1/decisions", TOKEN, body.len()) + &body[..10]).as_bytes()).unwrap();
    assert_eq!(served.post("/v1/decisions", &with(person(2), "sev", json!("a secret"))).0, 422);
    assert!(Command::new("sh").args(["-c", &format!("kill -TERM {}", served.child.id())]).status().unwrap().success());
    while TcpStream::connect(&served.address).is_ok() {
        std::thread::sleep(Duration::from_millis(10));
    }
    stream.write_all(&body.as_bytes()[10..]).unwrap();
    assert_eq!(response(stream).unwrap().0, 200);
    assert!(served.child.wait().unwrap().success());
    let mut logged = String::new();
    served.child.stdout.take().unwrap().chain(served.child.stderr.take().unwrap()).read_to_string(&mut logged).unwrap();
    assert_eq!((logged.as_str(), desk.path("q.db-wal").exists()), ("", false));
}

#[test]
fn a_full_disk_refuses_the_decision_and_keeps_the_earlier_ones() {
    let desk = Desk::with_a_policy("");
    desk.ok(&format!("{OPEN} --places 30 --expect 100"));
    let served = Served::by(desk.command_after("trap '' XFSZ; ulimit -f 200", SERVE));
    let codes = Vec::from_iter((0..30).map(|id| served.post("/v1/decisions", &person(id)).0));
    let decided = codes.iter().filter(|&&code| code == 200).count();
    assert!(decided > 0 && codes[decided..] == vec![503; 30 - decided] && decided < 30, "{codes:?}");
    drop(served);
    assert_eq!(at(&desk.json("ledger status q.db"), "arrivals"), decided);
}

#[test]
fn no_answer_is_lost_or_changed_though_the_server_is_killed_fifty_times() {
    let (desk, served) = serving("--places 100 --expect 400 --explore 50%");
    let (served, answers, is_over) = (RwLock::new(served), Mutex::new(BTreeMap::new()), AtomicBool::new(false));
    let heard = |id: usize, answer: &Value| {
        assert_eq!(answers.lock().unwrap().entry(id).or_insert_with(|| answer.clone()), answer)
    };
    // Each two clients ask for the same people.
    let client = |nth: usize| {
        let mut id = nth / 2;
        while !is_over.load(Ordering::SeqCst) {
            let address = served.read().unwrap().address.clone();
            // The port of a server that was killed may have gone to another test's, which has another token.
            if let Ok((code, answer)) = request(&address, "POST /v1/decisions", OWN_TOKEN, &person(id).to_string())
                && code != 401
            {
                assert_eq!(code, 200, "{answer}");
                heard(id, &answer);
                id += 4;
            }
            std::thread::sleep(Duration::from_millis(5));
        }
    };
    let second_process = || {
        for seed in (1..).take_while(|_| !is_over.load(Ordering::SeqCst)) {
            desk.save("few.csv", &Comers::usual(3, seed));
            for answer in desk.json("ledger decide q.db few.csv")["decisions"].as_array().unwrap() {
                heard(answer["id"].as_u64().unwrap() as usize, answer);
            }
        }
    };
    std::thread::scope(|scope| {
        (0..8).for_each(|nth| drop(scope.spawn(move || client(nth))));
        scope.spawn(second_process);
        let killing = scope.spawn(|| {
            for kill in 0..50 {
                let mut served = served.write().unwrap();
                served.child.kill().unwrap();
                *served = Served::by(desk.command_after(&format!("export BENEFAIR_TOKEN={OWN_TOKEN}"), SERVE));
                drop(served);
                std::thread::sleep(Duration::from_secs_f64(0.15 * Dice(1).uniform(kill, 0)));
            }
        });
        let killed = killing.join();
        is_over.store(true, Ordering::SeqCst);
        killed.unwrap();
    });

    let (served, answers) = (Served::by(desk.command(SERVE)), answers.into_inner().unwrap());
    assert!(answers.keys().filter(|&&id| id < 100_000).count() >= 50 && answers.keys().any(|&id| id >= 100_000));
    for (id, answer) in &answers {
        let (_, found) = served.get(&format!("/v1/decisions/{id}"));
        assert!(answer.as_object().unwrap().iter().all(|(field, own)| found[field] == *own), "{answer} became {found}");
    }
    desk.ok("ledger export q.db --out all.csv");
    let (treated, status) = (desk.sheet("all.csv").sum("assigned"), served.get("/v1/status").1);
    assert!(treated <= 100.0 && number(&status, "places_left") == 100.0 - treated, "{treated}");
}
