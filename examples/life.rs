//! A group's life, with each party holding only its own secret and the public files of the others.

use std::io::Cursor;

use fdgs::{
    Epoch, Error, GroupKey, Manager, MemberKey, Params, ProofSystem, Roster, SysRng, TracerKey,
    TracerPublicKey,
};

fn main() -> Result<(), Error> {
    // The tracer chooses the parameters, and the manager founds the group on the tracer's key.
    let tracer = TracerKey::generate(&Params::builtin("lp-128")?, 20, &mut SysRng)?;
    let tracer_file = tracer.public().to_bytes();
    let mut manager = Manager::new(&TracerPublicKey::read(&tracer_file[..])?, &mut SysRng)?;
    let group = GroupKey::read(&manager.group().to_bytes()[..])?;

    // Members make their own keys, and send the manager one line of text.
    let alice = MemberKey::generate(&group, &mut SysRng)?;
    let bob = MemberKey::generate(&group, &mut SysRng)?;
    for line in [alice.public().to_string(), bob.public().to_string()] {
        println!("member {} joins", manager.join(&line.parse()?)?);
    }

    // Verifiers fetch the short epoch. Members and the tracer fetch the roster.
    let epoch = Epoch::read(&group, &manager.publish()?.to_bytes()[..])?;
    let mut roster_file = Vec::new();
    manager.roster(epoch.number())?.write_to(&mut roster_file)?;
    let roster = Roster::open(&group, Cursor::new(roster_file))?;

    let (message, mut signature) = ("the minutes are approved", Vec::new());
    let witness = roster.witness(alice.public())?;
    alice.sign(&witness, message, ProofSystem::Slim, &mut signature, &mut SysRng)?;
    epoch.verify(message, &signature[..])?;
    println!("somebody in epoch {} signed, in {} bytes", epoch.number(), signature.len());

    // The tracer can clear Bob without naming Alice, or name her.
    let (mut denial, mut opening) = (Vec::new(), Vec::new());
    tracer.deny(&roster, message, &signature[..], bob.public(), None, &mut denial, &mut SysRng)?;
    let cleared = epoch.judge_denial(message, &signature[..], &denial[..], bob.public())?;
    println!("it was not member {}", cleared.index);
    tracer.trace(&roster, message, &signature[..], None, &mut opening, &mut SysRng)?;
    let signer = epoch.judge(message, &signature[..], &opening[..])?;
    assert!(signer.is(alice.public()));
    println!("it was member {}", signer.index);

    // Once revoked, Alice has no witness, and her old signature is good only for its own epoch.
    manager.revoke(&signer.key)?;
    let next = manager.publish()?;
    assert!(matches!(manager.witness(alice.public()), Err(Error::NotAMember { .. })));
    assert!(matches!(next.verify(message, &signature[..]), Err(Error::Invalid { .. })));
    epoch.verify(message, &signature[..])?;
    println!("member {} is revoked from epoch {}", signer.index, next.number());
    Ok(())
}
