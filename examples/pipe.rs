//! Streams a Stern signature of 39 MB from signer to verifier through a pipe. Neither side holds it
//! whole, and the message is hashed from a reader too.

use std::io::{self, Read};
use std::thread;

use fdgs::{Error, Manager, MemberKey, Message, Params, ProofSystem, SysRng, TracerKey};

fn main() -> Result<(), Error> {
    let tracer = TracerKey::generate(&Params::builtin("lattice-128")?, 20, &mut SysRng)?;
    let mut manager = Manager::new(tracer.public(), &mut SysRng)?;
    let key = MemberKey::generate(manager.group(), &mut SysRng)?;
    let index = manager.join(key.public())?;
    let (epoch, witness) = (manager.publish()?, manager.witness(index)?);
    let message = Message::read(io::repeat(b'a').take(100_000_000))?;

    // The ends block, so each gets a thread of its own, outside the pool that does the work. The
    // signer's end closes when it returns, which tells the verifier that nothing follows.
    let (reader, writer) = io::pipe()?;
    let signer =
        thread::spawn(move || key.sign(&witness, message, ProofSystem::Stern, writer, &mut SysRng));
    let verdict = epoch.verify(message, reader);
    signer.join().expect("signing does not panic")?;
    println!("a valid {} signature came through the pipe", verdict?);
    Ok(())
}
