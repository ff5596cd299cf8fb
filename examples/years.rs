//! A group that runs day after day: epochs that expire, and small updates in place of rosters.

use std::time::{Duration, SystemTime};

use fdgs::{
    Error, Manager, MemberKey, Params, ProofSystem, SysRng, TracerKey, Update, Validity, Window,
};

const DAY: Duration = Duration::from_hours(24);
/// Longer than a day, so that each epoch overlaps the next.
const SPAN: Duration = Duration::from_hours(36);

fn main() -> Result<(), Error> {
    let tracer = TracerKey::generate(&Params::builtin("lp-128")?, 12, &mut SysRng)?;
    let mut manager = Manager::new(tracer.public(), &mut SysRng)?;
    let group = manager.group().clone();
    let alice = MemberKey::generate(&group, &mut SysRng)?;
    manager.join(alice.public())?;
    for _ in 0..1000 {
        manager.join(MemberKey::generate(&group, &mut SysRng)?.public())?;
    }

    // On Monday, Alice takes her witness from the whole roster, and signs.
    let monday = SystemTime::now();
    let first = manager.publish_dated(Validity::new(monday, SPAN)?)?;
    let witness = manager.roster(1)?.witness(alice.public())?;
    let mut signature = Vec::new();
    alice.sign(&witness, "aye", ProofSystem::Slim, &mut signature, &mut SysRng)?;

    // From then on she fetches only what has changed, as everybody does.
    manager.revoke(500)?;
    let second = manager.publish_dated(Validity::new(monday + DAY, SPAN)?)?;
    let file = manager.update(1, 2)?.to_bytes();
    let witness = Update::read(&group, &file[..])?.refresh(&witness)?;
    println!("{} bytes bring a witness to epoch {}", file.len(), witness.epoch().number());

    // A service accepts both epochs, each for as long as it lasts.
    let window = Window::new([first, second])?;
    for (day, time) in [("Tuesday", monday + DAY), ("Wednesday", monday + 2 * DAY)] {
        let signature = window.select(&signature[..])?;
        match signature.epoch().verify_at("aye", signature, time) {
            Ok(_) => println!("on {day}, Monday's signature is valid"),
            Err(error @ Error::Invalid { .. }) => println!("on {day}, {error}"),
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
