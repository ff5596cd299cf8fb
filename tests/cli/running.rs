//! A group's life, when all goes well.

use serde_json::json;

use crate::harness::Harness;

#[test]
fn parties_on_separate_machines_exchange_only_public_files() {
    let harness = Harness::empty();
    let run = harness.ok("mkdir tracer manager member verifier
        G='--group group.pub'
        cd tracer;      fdgs tracer keygen --params toy --depth 2 --out t;  cp t.pub ../manager
        cd ../manager;  fdgs group init club --tracer t.pub
                        for to in tracer member verifier; do cp club/group.pub ../$to; done
        cd ../member;   fdgs member keygen $G --out me;  cp me.pub ../manager;  cp me.pub ../verifier
        cd ../manager;  fdgs group join club me.pub;  fdgs group publish club
                        fdgs group export club --out e
                        cp e.epoch ../verifier;  cp e.roster ../member;  cp e.roster ../tracer
        cd ../member;   fdgs witness $G --roster e.roster --member me.pub --out w;  echo hi > m
                        fdgs sign $G --key me.key --witness w --out s m
                        cp m s ../verifier;  cp m s ../tracer
        cd ../tracer;   fdgs trace $G --key t.key --roster e.roster --signature s --out ../verifier/o m
        cd ../verifier; fdgs judge $G --epoch e.epoch --signature s --opening o --member me.pub m");
    let verdict =
        "valid: member 0 made this signature in epoch 1 (a stern opening of a stern signature)";
    assert_eq!(run.stdout, format!("0\n1\n0\n{verdict}\n{}\n", harness.line("member/me.pub")));
}

#[test]
fn a_past_epoch_is_exported_alike_and_its_signatures_are_traced() {
    let harness = Harness::signed();
    harness.ok("fdgs group revoke club alice.pub; fdgs group publish club
        fdgs group join club carol.pub; fdgs group revoke club 1; fdgs group publish club
        fdgs group export club --epoch 1 --out again
        cmp e1.epoch again.epoch; cmp e1.roster again.roster
        fdgs group export club --out latest");
    let trace = "fdgs trace $G --key tracer.key --roster again.roster --signature m.sig --out o m";
    assert_eq!(harness.ok(trace).stdout, "0\n");
    assert_eq!(harness.ok("fdgs inspect latest.epoch --json").json()["epoch"], 3);
}

#[test]
fn the_list_shows_each_stage_of_membership() {
    let harness = Harness::founded(3);
    assert_eq!(harness.ok("fdgs group list club --json").json(), json!([]));
    let keys = harness.keys(4);
    harness.write("first", keys[..3].join("\n"));
    harness.write("last", &keys[3]);
    let run = harness.ok("fdgs group join club first; fdgs group publish club
        fdgs group revoke club 0; fdgs group publish club
        fdgs group revoke club 1; fdgs group join club last");
    assert_eq!(run.stdout, "0\n1\n2\n1\n0\n2\n1\n3\n");
    let facts = harness.ok("fdgs inspect club --json").json();
    assert_eq!(["members", "joining", "leaving", "free"].map(|key| &facts[key]), [2, 1, 1, 4]);
    assert_eq!(
        harness.ok("fdgs group list club --json").json(),
        json!([
            { "index": 0, "status": "revoked", "joined": 1, "revoked": 2, "key": keys[0] },
            { "index": 1, "status": "leaving", "joined": 1, "revoked": 3, "key": keys[1] },
            { "index": 2, "status": "active", "joined": 1, "revoked": null, "key": keys[2] },
            { "index": 3, "status": "joining", "joined": 3, "revoked": null, "key": keys[3] },
        ])
    );
}

#[test]
fn signing_defaults_to_stern_and_the_tracer_to_the_signatures_proof() {
    let harness = Harness::signed();
    harness.ok("fdgs sign $ALICE --proof compact --out c.sig m
        fdgs trace $TRACER --signature m.sig --out m.opening m
        fdgs trace $TRACER --signature c.sig --out c.opening m
        fdgs deny $TRACER --signature c.sig --member 1 --out c.denial m
        fdgs deny $TRACER --signature c.sig --member 1 --proof stern --out mixed.denial m
        fdgs judge-denial $E1 --signature c.sig --denial mixed.denial --member bob.pub m");
    let proof = |file| harness.ok(&format!("fdgs inspect --json {file}")).json()["proof"].clone();
    assert_eq!(["m.sig", "m.opening", "mixed.denial"].map(proof), ["stern"; 3]);
    assert_eq!(["c.sig", "c.opening", "c.denial"].map(proof), ["compact"; 3]);
}

#[test]
fn inspect_names_every_kind_and_its_group_and_nothing_secret() {
    let harness = Harness::signed();
    harness.ok("fdgs trace $TRACER --signature m.sig --out m.opening m
        fdgs deny $TRACER --signature m.sig --member 1 --out m.denial m");
    let inspect = |file| harness.ok(&format!("fdgs inspect --json {file}")).json();
    let ids = inspect("club/group.pub");
    let (g, t) = (&ids["group"], &ids["tracer"]);
    assert!(harness.line("alice.pub").contains(g.as_str().unwrap()));
    let toy = json!({ "tracer": t, "params": "toy", "security": 16, "depth": 3 });
    let root: String =
        harness.read("e1.epoch")[30..44].iter().map(|x| format!("{x:02x}")).collect();
    let proof = |index| json!({ "epoch": 1, "proof": "stern", "index": index });
    for (file, kind, mut expected) in [
        ("tracer.key", "tracer-secret-key", json!({ "tracer": t })),
        ("tracer.pub", "tracer-public-key", toy.clone()),
        ("club/group.pub", "group-key", toy),
        ("club/manager.key", "manager-secret-key", json!({})),
        ("alice.key", "member-secret-key", json!({})),
        ("alice.pub", "member-public-key", json!({ "keys": 1 })),
        ("e1.epoch", "epoch", json!({ "epoch": 1, "root": root })),
        ("e1.roster", "roster", json!({ "epoch": 1 })),
        ("alice.witness", "witness", json!({ "epoch": 1 })),
        ("- < m.sig", "signature", json!({ "epoch": 1, "proof": "stern" })),
        ("m.opening", "opening", proof(0)),
        ("m.denial", "denial", proof(1)),
    ] {
        (expected["kind"], expected["version"]) = (kind.into(), 1.into());
        if !file.starts_with("tracer") {
            expected["group"] = g.clone();
        }
        assert_eq!(inspect(file), expected);
    }
    let store = inspect("club");
    assert_eq!(
        [&store["kind"], &store["group"], &store["epoch"]],
        [&json!("manager-store"), g, &json!(1)]
    );
    harness.refused("fdgs inspect m", &["m: ", "not an fdgs file"]);
    assert_eq!(inspect("club/store.redb"), store);
}

#[test]
fn a_group_can_be_founded_in_the_current_folder_from_a_parameter_file() {
    let harness = Harness::empty();
    harness
        .write("mine.toml", include_str!("../../params/toy.toml").replace("\"toy\"", "\"mine\""));
    let run = harness.ok("fdgs tracer keygen --params mine.toml --depth 32 --out t
        mkdir club; cd club; fdgs group init . --tracer ../t.pub; fdgs inspect --json .");
    assert_eq!([&run.json()["params"], &run.json()["depth"]], [&json!("mine"), &json!(32)]);
}
